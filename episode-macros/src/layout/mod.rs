//! Decides where everything goes, so that the emitters need not.

mod alphabet;
mod lanes;
mod packed;
mod table;

pub use alphabet::{Alphabet, Probe};
pub use lanes::{Carry, Lanes, PASSES_PER_GROUP};
pub use packed::{Move, Packing, Word};
pub use table::{Mask, MaskTable};
