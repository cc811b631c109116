//! A number beside each of a key's cells, which is where a `Tracer` finds that cell's evidence.
//!
//! Unrolled cells have theirs in an array, which makes a `Tracer` of a few rules about one and
//! a half times as fast as a sparse map would.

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

impl<const SLOTS: usize> PerSlot for [u32; SLOTS] {
    const NONE: Self = [VACANT; SLOTS];

    #[inline(always)]
    fn get(&self, slot: usize) -> u32 {
        self[slot]
    }

    #[inline(always)]
    fn replace(&mut self, slot: usize, number: u32) -> u32 {
        core::mem::replace(&mut self[slot], number)
    }

    #[inline]
    fn each(&self, mut visit: impl FnMut(usize, u32)) {
        (0..SLOTS).filter(|&slot| self[slot] != VACANT).for_each(|slot| visit(slot, self[slot]));
    }
}
