//! Alerts per key. All of it needs `alloc`.

pub(crate) mod evidence;
mod hasher;
mod keyed;
mod map_methods;
pub(crate) mod store;
mod tracer;

pub use hasher::RandomState;
pub use keyed::Keyed;
pub use tracer::{Trace, Tracer, Traces};
