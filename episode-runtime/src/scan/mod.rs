//! Slices: skipping where no episode can occur, and SIMD for the rest.

mod anchors;
mod isa;
mod kernel;
mod needle;
#[cfg(feature = "simd")]
mod simd;
pub(crate) mod tuning;

pub(crate) use anchors::{Anchors, Stretch};
pub use isa::Isa;
pub use kernel::{Kernel, NoVectors, Output, Row, Scanned, Striped, Tile, Vectors};
