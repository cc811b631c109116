//! A number beside each of a key's cells, which is where a `Tracer` finds that cell's evidence.

pub const VACANT: u32 = u32::MAX;

pub trait PerSlot: Clone + Send + Sync + 'static {
    const NONE: Self;

    fn get(&self, slot: usize) -> u32;
    fn replace(&mut self, slot: usize, number: u32) -> u32;
    /// Visits the slots that are not vacant.
    fn each(&self, visit: impl FnMut(usize, u32));
    /// Gives back spare memory.
    fn shrink(&mut self) {}
}
