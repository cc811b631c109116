//! Stands in for `queued/` without an allocator, where no step has a queue.

use crate::automaton::NodePlan;

pub trait Remembered {}
impl Remembered for () {}

pub trait Queue {
    fn is_live(&self, plan: &NodePlan, now: u64) -> bool;
    fn total_within(&self, limits: [u64; 2], now: u64) -> u64;
}
