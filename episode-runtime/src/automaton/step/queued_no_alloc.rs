//! Stands in for `queued/` without an allocator, where no step has a queue.

pub enum MeasuresPlan {}

pub trait Remembered {}
impl Remembered for () {}

pub trait Queue {
    fn total_within(&self, limits: [u64; 2], now: u64) -> u64;
}
