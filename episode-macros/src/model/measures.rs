//! Numbers that are taken over a key's recent events, and the condition on them.

use super::{Length, TestId};

pub const MAX_MEASURES: usize = 8;
/// As they are written. The runtime's `Statistic` has the same names, capitalised.
pub const STATISTICS: [&str; 7] = ["count", "sum", "mean", "deviation", "min", "max", "last"];

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Measure {
    pub name: String,
    pub statistic: &'static str,
    pub window: Length,
    pub test: TestId,
}

/// A whole rule, which is one node. Unless it has `while`, the node's test is that of its last step.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Measured {
    pub variant: usize,
    pub measures: Vec<Measure>,
    pub has_while: bool,
    /// For `explain`.
    pub condition: String,
}
