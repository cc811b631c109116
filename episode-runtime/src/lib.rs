//! Alerts of the form "A, then B, then C, with anything in between, inside a window". Use them
//! to find attacks in logs, fraud in payments or faults in devices. You write the rules on an
//! enum, and [`#[derive(Episodes)]`](derive@Episodes) compiles them into your program.
//!
//! ```
//! use episode_runtime::{Episodes, InboxFull, Watch};
//!
//! enum Login { Failed { user: String }, Succeeded { user: String } }
//!
//! #[derive(Episodes, Clone, Copy, Debug)]
//! #[episodes(event = Login, by = user, within = "10m")]
//! enum Threat {
//!     // One user fails three times and then gets in, all within ten minutes.
//!     #[episode([Login::Failed { user }; count >= 3], Login::Succeeded { user })]
//!     GuessedPassword,
//! }
//!
//! let (watch, inbox) = Watch::<Threat>::new();
//! for _ in 0..3 {
//!     watch.send(Login::Failed { user: "amy".into() })?;
//! }
//! watch.send(Login::Succeeded { user: "amy".into() })?;
//!
//! let (user, alert) = inbox.try_next().unwrap();
//! assert_eq!(format!("{:?} for {user}", alert.episode()), "GuessedPassword for amy");
//! # Ok::<(), InboxFull>(())
//! ```
//!
//! Start with [the guide](guide), which goes from one log line to a running detector. With the
//! feature `sigma`, the attribute `#[sigma]` compiles a folder of Sigma rules as they are.
//!
//! | To | Use |
//! |---|---|
//! | run rules in a live program | `Watch` |
//! | test rules | `Episodes::replay` |
//! | run rules on events that have their own times | `Keyed`, or [`Monitor`] for one stream |
//! | see the events behind each alert | `Tracer` |
//! | keep all this across a restart | the feature `serde`, and `Restored` |
//! | accept times that are slightly out of order | `Reorder` |
//! | count the windows of a slice that contain each episode | [`Episodes::count`] |
//! | do the same for a stream | [`Counter`] |
//! | locate occurrences in a slice | [`Episodes::find_iter`] |
//!
//! # Features
//!
//! | Feature | Default | Adds |
//! |---|---|---|
//! | `alloc` | yes | `Keyed`, `Tracer`, `Reorder`, `by`, tallies, measures, `where` and `after` |
//! | `std` | yes | `io::Write` for [`Counter`]; hash seeds from the operating system. Implies `alloc` |
//! | `simd` | yes | vector scans, chosen for the CPU at run time. Implies `std` |
//! | `text` | yes | the operators `like` and `ilike`. Implies `std` |
//! | `watch` | yes | `Watch`, except on WebAssembly. Implies `std` |
//! | `rayon` | no | `Episodes::par_count`. Implies `std` |
//! | `sigma` | no | the attribute `sigma`, which compiles Sigma rules. Implies `text` and `simd` |
//! | `serde` | no | saving and restoring every type that holds state |
//!
//! With none of them the crate is `no_std` and needs no allocator.

#![no_std]
#![warn(missing_docs)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

// Each folder uses only those below it.
#[cfg(feature = "alloc")]
mod takes;

// WebAssembly has no clock and no threads.
#[cfg(all(feature = "watch", not(target_family = "wasm")))]
mod watch;

#[cfg(feature = "sigma")]
mod sigma;

#[cfg(feature = "serde")]
mod snapshots;

#[cfg(feature = "alloc")]
mod maps;

mod alerts;

mod counting;

#[doc(hidden)]
mod scan;

#[doc(hidden)]
mod automaton;

#[cfg(feature = "alloc")]
mod collections;
#[cfg(feature = "alloc")]
mod key;
#[doc(hidden)]
mod text;
mod time;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;
mod episodes;
mod explanation;

/// This is `docs/guide.md`. The pages that it names are beside that file in the repository.
///
#[cfg(all(doc, not(doctest)))]
#[doc = include_str!("guide.md")]
pub mod guide {}

pub use alerts::{Alert, Alerts, FindIter, Match, Monitor, Progress};
pub use counting::{Counter, Counts};
#[doc = include_str!("attributes.md")]
pub use episode_macros::Episodes;
#[cfg(feature = "sigma")]
#[doc = include_str!("sigma/attribute.md")]
pub use episode_macros::sigma;
pub use episodes::{Episodes, EventWindow, Reads, TimeWindow};
pub use explanation::Explanation;
#[cfg(all(feature = "serde", feature = "alloc"))]
pub use snapshots::allocated::Restored;
pub use time::{Time, TimeError};
#[cfg(all(feature = "watch", not(target_family = "wasm")))]
pub use watch::{Inbox, InboxFull, Watch};
#[cfg(feature = "alloc")]
pub use {
    key::{AsKey, Caseless, Key, KeyPart, KeyValue},
    maps::{Keyed, RandomState, Routed, Routes, Trace, Tracer, Traces},
    takes::Takes,
    time::reorder::{Released, Reorder, TooLate},
};
#[cfg(feature = "sigma")]
pub use {
    maps::Evaluation,
    sigma::{Coverage, JsonError, Record, Rule, Sigma},
};
