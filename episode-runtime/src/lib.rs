//! Finds serial episodes in streams of events: "A, then B, then C, with
//! anything in between, inside a window". The patterns are compiled with your
//! program, by [`#[derive(Episodes)]`](derive@Episodes).
//!
//! ```
//! use episode_runtime::Episodes;
//!
//! #[derive(Episodes, Clone, Copy)]
//! #[episodes(window = 5)]
//! enum Word {
//!     #[episode("vie")]
//!     Vie,
//!     #[episode("vile")]
//!     Vile,
//! }
//!
//! let counts = Word::count(b"dans ville il y a vie");
//! assert_eq!(counts.windows(), 17);
//! assert_eq!(counts[Word::Vie], 2);
//! assert_eq!(counts[Word::Vile], 1);
//! ```
//!
//! | To | Use |
//! |---|---|
//! | count the windows of a slice that contain each episode | [`Episodes::count`] |
//! | do the same for a stream | [`Counter`] |
//! | locate occurrences in a slice | [`Episodes::find_iter`] |
//! | be alerted as events arrive | [`Monitor`] |
//! | be alerted per user, address or device | `Keyed`, and `by` with `Key` |
//! | see the events behind each alert | `Tracer` |
//! | keep all this across a restart | the feature `serde`, and `Restored` |
//! | accept times that are slightly out of order | `Reorder` |
//!
//! # Features
//!
//! | Feature | Default | Adds |
//! |---|---|---|
//! | `alloc` | yes | `Keyed`, `Tracer`, `Reorder`, `by` and tallies |
//! | `std` | yes | `io::Write` for [`Counter`]; hash seeds from the operating system. Implies `alloc` |
//! | `simd` | yes | vector scans, chosen for the CPU at run time. Implies `std` |
//! | `text` | yes | the operators `like` and `ilike`. Implies `std` |
//! | `rayon` | no | `Episodes::par_count`. Implies `std` |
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

pub use alerts::{Alert, Alerts, FindIter, Match, Monitor, Progress};
pub use counting::{Counter, Counts};
#[doc = include_str!("attributes.md")]
pub use episode_macros::Episodes;
#[cfg(feature = "alloc")]
pub use episodes::Routes;
pub use episodes::{Episodes, EventWindow, Reads, TimeWindow};
pub use explanation::Explanation;
#[cfg(feature = "alloc")]
pub use key::{Key, KeyPart, KeyValue};
#[cfg(feature = "alloc")]
pub use maps::{Keyed, RandomState, Routed, Trace, Tracer, Traces};
#[cfg(all(feature = "serde", feature = "alloc"))]
pub use snapshots::Restored;
#[cfg(feature = "alloc")]
pub use time::reorder::{Released, Reorder, TooLate};
pub use time::{Time, TimeError};
