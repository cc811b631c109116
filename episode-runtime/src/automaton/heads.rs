//! Where a key's evidence keeps the last link of each slot's chain.

/// Links are numbered. This is the number of none.
pub const NO_LINK: u32 = u32::MAX;

pub trait Heads: Clone + Send + Sync + 'static {
    const NONE: Self;

    fn get(&self, slot: usize) -> u32;
    fn replace(&mut self, slot: usize, head: u32) -> u32;
    /// Visits the slots that have one.
    fn each(&self, visit: impl FnMut(usize, u32));
    /// Gives back spare memory.
    fn shrink(&mut self) {}
}

pub type DenseHeads<const SLOTS: usize> = [u32; SLOTS];

impl<const SLOTS: usize> Heads for DenseHeads<SLOTS> {
    const NONE: Self = [NO_LINK; SLOTS];

    #[inline(always)]
    fn get(&self, slot: usize) -> u32 {
        self[slot]
    }

    #[inline(always)]
    fn replace(&mut self, slot: usize, head: u32) -> u32 {
        core::mem::replace(&mut self[slot], head)
    }

    #[inline]
    fn each(&self, mut visit: impl FnMut(usize, u32)) {
        (0..SLOTS).filter(|&slot| self[slot] != NO_LINK).for_each(|slot| visit(slot, self[slot]));
    }
}

/// Without an allocator there is no `Tracer`, so this is named but never made.
#[cfg(not(feature = "alloc"))]
pub type SparseHeads = DenseHeads<0>;
#[cfg(feature = "alloc")]
pub type SparseHeads = super::SlotMap<u32>;

#[cfg(feature = "alloc")]
impl Heads for SparseHeads {
    const NONE: Self = Self::EMPTY;

    #[inline(always)]
    fn get(&self, slot: usize) -> u32 {
        Self::get(self, slot).unwrap_or(NO_LINK)
    }

    #[inline(always)]
    fn replace(&mut self, slot: usize, head: u32) -> u32 {
        if head == NO_LINK { self.remove(slot) } else { self.insert(slot, head) }.unwrap_or(NO_LINK)
    }

    #[inline]
    fn each(&self, mut visit: impl FnMut(usize, u32)) {
        self.from(0).for_each(|(slot, head)| visit(slot, head));
    }

    fn shrink(&mut self) {
        self.retain(|_, _| true);
    }
}
