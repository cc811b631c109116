//! Where a key's evidence keeps the last link of each slot's chain.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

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

    /// By place in a tally's queue, the link of that event.
    fn queued(&self, _node: usize) -> &[u32] {
        &[]
    }
    fn replace_queued(&mut self, _node: usize, _place: u32, link: u32) -> u32 {
        link
    }
    fn each_queued(&self, _visit: impl FnMut(u32)) {}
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

/// The heads of an enum with tallies.
#[cfg(feature = "alloc")]
#[derive(Clone)]
pub struct TallyHeads<H> {
    slots: H,
    queues: Vec<(usize, Vec<u32>)>,
}

#[cfg(feature = "alloc")]
impl<H: Heads> Heads for TallyHeads<H> {
    const NONE: Self = Self { slots: H::NONE, queues: Vec::new() };

    #[inline(always)]
    fn get(&self, slot: usize) -> u32 {
        self.slots.get(slot)
    }

    #[inline(always)]
    fn replace(&mut self, slot: usize, head: u32) -> u32 {
        self.slots.replace(slot, head)
    }

    #[inline]
    fn each(&self, visit: impl FnMut(usize, u32)) {
        self.slots.each(visit);
    }

    fn shrink(&mut self) {
        self.slots.shrink();
        self.queues.retain(|(_, links)| links.iter().any(|&link| link != NO_LINK));
    }

    fn queued(&self, node: usize) -> &[u32] {
        self.queues.iter().find(|(own, _)| *own == node).map_or(&[], |(_, links)| links)
    }

    #[inline]
    fn replace_queued(&mut self, node: usize, place: u32, link: u32) -> u32 {
        let queue = self.queues.iter().position(|(own, _)| *own == node).unwrap_or_else(|| {
            self.queues.reserve_exact(1);
            self.queues.push((node, Vec::new()));
            self.queues.len() - 1
        });
        let links = &mut self.queues[queue].1;
        links.resize(links.len().max(place as usize + 1), NO_LINK);
        core::mem::replace(&mut links[place as usize], link)
    }

    fn each_queued(&self, visit: impl FnMut(u32)) {
        self.queues.iter().flat_map(|(_, links)| links).copied().for_each(visit);
    }
}
