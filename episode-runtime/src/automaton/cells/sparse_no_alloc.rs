//! Stands in for `sparse/` without an allocator. There is no map then, so generated code names
//! these types but nothing makes them.

use crate::automaton::{Dense, Mark};

pub type Sparse = Dense<Mark, 0>;
pub type SparsePerSlot = [u32; 0];
