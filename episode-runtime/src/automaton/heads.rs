//! Where a key's evidence keeps the last link of each slot's chain.

/// Links are numbered. A slot that has none has `u32::MAX`.
pub trait Heads: Clone + Send + Sync + 'static {
    const NONE: Self;

    fn get(&self, slot: usize) -> u32;
    fn replace(&mut self, slot: usize, head: u32) -> u32;
    /// These two visit the slots that have one.
    fn each(&self, visit: impl FnMut(usize, u32));
    fn update(&mut self, change: impl FnMut(usize, u32) -> u32);
}

pub type DenseHeads<const SLOTS: usize> = [u32; SLOTS];

impl<const SLOTS: usize> Heads for DenseHeads<SLOTS> {
    const NONE: Self = [u32::MAX; SLOTS];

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
        let heads = self.iter().enumerate().filter(|&(_, &head)| head != u32::MAX);
        heads.for_each(|(slot, &head)| visit(slot, head));
    }

    #[inline]
    fn update(&mut self, mut change: impl FnMut(usize, u32) -> u32) {
        let heads = self.iter_mut().enumerate().filter(|(_, head)| **head != u32::MAX);
        heads.for_each(|(slot, head)| *head = change(slot, *head));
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
        Self::get(self, slot).unwrap_or(u32::MAX)
    }

    #[inline(always)]
    fn replace(&mut self, slot: usize, head: u32) -> u32 {
        if head == u32::MAX { self.remove(slot) } else { self.insert(slot, head) }
            .unwrap_or(u32::MAX)
    }

    #[inline]
    fn each(&self, mut visit: impl FnMut(usize, u32)) {
        self.from(0).for_each(|(slot, head)| visit(slot, head));
    }

    #[inline]
    fn update(&mut self, mut change: impl FnMut(usize, u32) -> u32) {
        self.retain(|slot, head| {
            *head = change(slot, *head);
            *head != u32::MAX
        });
    }
}
