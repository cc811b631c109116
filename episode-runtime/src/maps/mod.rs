//! Alerts per key. All of it needs `alloc`.

#[cfg(feature = "sigma")]
mod evaluation;
pub(crate) mod evidence;
mod hasher;
mod keyed;
mod map_methods;
pub(crate) mod routing;
pub(crate) mod store;
mod trace;
mod tracer;

#[cfg(feature = "sigma")]
pub use evaluation::Evaluation;
pub use hasher::RandomState;
pub use keyed::Keyed;
pub use routing::{Routed, Routes};
pub use trace::{Trace, Traces};
pub use tracer::Tracer;
