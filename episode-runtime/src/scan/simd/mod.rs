//! The SIMD scan.
//!
//! State depends on the last w − 1 events alone. So a slice is cut into one
//! stripe per lane, each stripe is warmed up on the events before it, and tiles
//! are transposed so that one vector holds the next event of every stripe.

mod cut;
mod fetch;
mod hits;
mod lane;
mod look_ahead;
mod quiet;
mod row_times;
mod stage;
mod stripes;
mod tile;
mod transpose;
mod unpack;

pub use lane::Lane;
pub(super) use quiet::{skip_letters, vectorised};
