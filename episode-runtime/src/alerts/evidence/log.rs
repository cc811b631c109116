//! Where links are kept: one after the other, in two generations.

use alloc::vec::Vec;
use core::num::NonZeroU64;

/// Links are allocated this many at a time, so that growing moves none.
const CHUNK: usize = 1024;
/// A [`LinkId`] has 30 bits for a place, and the last is that of [`NO_LINK`].
pub(super) const MOST_LINKS: usize = (1 << 30) - CHUNK;
/// One call gives back no more chunks than this.
const CHUNKS_PER_TRIM: usize = 16;

/// A link's place in its generation, and below that the bits [`OWN`] and [`ROOT`].
pub(crate) type LinkId = u32;
pub(crate) const NO_LINK: LinkId = u32::MAX;
/// The generation of the link itself.
const OWN: u32 = 0b10;
/// That of the first link of its chain, which tells a young chain without a look at it.
const ROOT: u32 = 0b01;

#[derive(Clone)]
pub(crate) struct Link<N> {
    pub time: u64,
    /// The step before. A link that has moved leaves its new id here.
    pub parent: LinkId,
    /// How many slots and links point here. Counting takes cache misses, so it is
    /// done only for notes that own something, which go as soon as it is zero.
    pub users: u32,
    /// The number of the event among all that the map took, and its note.
    pub event: Option<(NonZeroU64, N)>,
}

type Chunks<N> = Vec<Vec<Link<N>>>;

#[derive(Clone)]
pub(super) struct Log<N> {
    /// The young generation's last chunk, and the full ones before it.
    open: Vec<Link<N>>,
    young: Chunks<N>,
    old: Chunks<N>,
    /// Memory that is used again takes no page faults.
    spare: Chunks<N>,
    pub young_len: usize,
    pub old_len: usize,
    /// What `OWN` and `ROOT` are for the young generation: both set, or neither.
    young_bits: u32,
}

impl<N> Log<N> {
    pub const EMPTY: Self = Self {
        open: Vec::new(),
        young: Vec::new(),
        old: Vec::new(),
        spare: Vec::new(),
        young_len: 0,
        old_len: 0,
        young_bits: 0,
    };

    #[inline(always)]
    fn is_old(&self, id: LinkId) -> bool {
        (id ^ self.young_bits) & OWN != 0
    }

    #[inline(always)]
    pub fn has_old_root(&self, id: LinkId) -> bool {
        (id != NO_LINK) & ((id ^ self.young_bits) & ROOT != 0)
    }

    #[inline(always)]
    pub fn get(&self, id: LinkId) -> Option<&Link<N>> {
        let place = (id != NO_LINK).then_some((id >> 2) as usize)?;
        let chunks = if self.is_old(id) { &self.old } else { &self.young };
        chunks.get(place / CHUNK).unwrap_or(&self.open).get(place % CHUNK)
    }

    #[inline(always)]
    pub fn get_mut(&mut self, id: LinkId) -> Option<&mut Link<N>> {
        let place = (id != NO_LINK).then_some((id >> 2) as usize)?;
        let chunks = if self.is_old(id) { &mut self.old } else { &mut self.young };
        chunks.get_mut(place / CHUNK).unwrap_or(&mut self.open).get_mut(place % CHUNK)
    }

    #[inline(always)]
    pub fn push(&mut self, link: Link<N>) -> LinkId {
        if self.open.len() == CHUNK && !self.close_chunk() {
            return NO_LINK;
        }
        let bits = self.young_bits ^ u32::from(self.has_old_root(link.parent));
        let id = (self.young_len as u32) << 2 | bits;
        self.young_len += 1;
        self.open.push(link);
        id
    }

    /// Returns false if the ids have run out.
    #[cold]
    fn close_chunk(&mut self) -> bool {
        let has_room = self.young_len < MOST_LINKS;
        if has_room {
            self.open_chunk(CHUNK);
        }
        has_room
    }

    fn open_chunk(&mut self, room: usize) {
        let mut chunk = self.spare.pop().unwrap_or_else(|| Vec::with_capacity(room));
        chunk.clear();
        self.young.push(core::mem::replace(&mut self.open, chunk));
    }

    /// Moves a chain's old links to the young generation. Returns the new id of its head.
    /// Chains that shared links still do, and no link is visited twice.
    pub fn rescue(&mut self, head: LinkId) -> LinkId {
        if !self.has_old_root(head) {
            return head;
        }
        let head = self.make_young(head);
        let mut child = head;
        while let Some(&Link { parent, .. }) = self.get(child)
            && self.has_old_root(parent)
        {
            let parent = self.make_young(parent);
            if let Some(link) = self.get_mut(child) {
                link.parent = parent;
            }
            child = parent;
        }
        head
    }

    /// The id that a link will have once its whole chain is young.
    fn make_young(&mut self, id: LinkId) -> LinkId {
        let (is_old, young_bits) = (self.is_old(id), self.young_bits);
        let rerooted = |id| if id == NO_LINK { id } else { id & !ROOT | young_bits & ROOT };
        let Some(link) = self.get_mut(id).filter(|_| is_old) else { return rerooted(id) };
        let Some(event) = link.event.take() else { return link.parent };
        let moved = Link { event: Some(event), ..*link };
        let new = rerooted(self.push(moved));
        if let Some(link) = self.get_mut(id) {
            link.parent = new;
        }
        new
    }

    /// Gives up the old generation, which no chain may use, and makes the young one old.
    pub fn turn_over(&mut self) {
        self.spare.append(&mut self.old);
        self.open_chunk(0);
        self.old = core::mem::take(&mut self.young);
        self.old_len = core::mem::take(&mut self.young_len);
        self.young_bits ^= OWN | ROOT;
    }

    /// Frees some of the chunks that the young generation is unlikely to need.
    /// Returns false if there were none.
    pub fn trim(&mut self) -> bool {
        let surplus = self.spare.len().saturating_sub(self.old.len() + self.old.len() / 8 + 1);
        self.spare.truncate(self.spare.len() - surplus.min(CHUNKS_PER_TRIM));
        if (1..=CHUNKS_PER_TRIM).contains(&surplus) {
            self.spare.shrink_to_fit();
        }
        surplus > 0
    }
}
