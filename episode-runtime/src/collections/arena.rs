//! Items with stable ids, in chunks, so that growing never moves more than one chunk.

use alloc::vec::Vec;

use super::Slab;

const CHUNK: u32 = 4096;

/// An id is a chunk's number and a place in it. New items go to the first chunk with room,
/// so the later ones drain, and a chunk's memory is given back with its last item.
///
/// Invariants: `with_room` has a bit for just the chunks that are not full, and `len` counts the items.
#[derive(Clone)]
pub(crate) struct Arena<T> {
    chunks: Vec<Slab<T>>,
    with_room: Vec<u64>,
    len: usize,
}

impl<T> Arena<T> {
    pub const EMPTY: Self = Self { chunks: Vec::new(), with_room: Vec::new(), len: 0 };

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn get(&self, id: u32) -> Option<&T> {
        self.chunks.get((id / CHUNK) as usize)?.get(id % CHUNK)
    }

    #[inline(always)]
    pub fn get_mut(&mut self, id: u32) -> Option<&mut T> {
        self.chunks.get_mut((id / CHUNK) as usize)?.get_mut(id % CHUNK)
    }

    #[inline(always)]
    fn first_with_room(&self) -> Option<usize> {
        let word = self.with_room.iter().position(|&bits| bits != 0)?;
        Some(word * 64 + self.with_room[word].trailing_zeros() as usize)
    }

    #[cold]
    fn add_chunk(&mut self) -> usize {
        debug_assert!(self.is_consistent());
        let number = self.chunks.len();
        self.chunks.push(Slab::with_capacity(if number == 0 { 0 } else { CHUNK as usize }));
        self.with_room.resize(number / 64 + 1, 0);
        self.with_room[number / 64] |= 1 << (number % 64);
        number
    }

    #[inline(always)]
    pub fn insert(&mut self, item: T) -> u32 {
        let number = self.first_with_room().unwrap_or_else(|| self.add_chunk());
        let chunk = &mut self.chunks[number];
        let place = chunk.insert(item);
        debug_assert!(place < CHUNK, "a full chunk was listed as having room");
        self.with_room[number / 64] ^= u64::from(chunk.len() == CHUNK as usize) << (number % 64);
        self.len += 1;
        number as u32 * CHUNK + place
    }

    #[inline(always)]
    pub fn remove(&mut self, id: u32) -> Option<T> {
        let number = (id / CHUNK) as usize;
        let item = self.chunks.get_mut(number)?.remove(id % CHUNK)?;
        self.len -= 1;
        self.with_room[number / 64] |= 1 << (number % 64);
        // The only room stays, so that an item that comes and goes does not allocate each time.
        if self.chunks[number].len() == 0
            && self.len + (CHUNK as usize) < self.chunks.len() * CHUNK as usize
        {
            self.chunks[number] = Slab::EMPTY;
        }
        Some(item)
    }

    fn is_consistent(&self) -> bool {
        let has_room = |number: usize| self.with_room[number / 64] >> (number % 64) & 1 != 0;
        self.chunks
            .iter()
            .enumerate()
            .all(|(number, chunk)| has_room(number) == (chunk.len() < CHUNK as usize))
            && self.chunks.iter().map(Slab::len).sum::<usize>() == self.len
    }
}

#[test]
fn ids_are_stable_and_low_as_chunks_fill_and_empty() {
    let (mut random, mut arena) = (fastrand::Rng::with_seed(1), Arena::EMPTY);
    let (mut model, mut ids) = (alloc::collections::BTreeMap::new(), Vec::new());
    for item in 0..100_000 {
        if random.u8(..10) < [8, 1][item / 25_000 % 2] {
            let id = arena.insert(item);
            assert_eq!(model.insert(id, item), None);
            assert!(id / CHUNK <= ids.len() as u32 / CHUNK, "an earlier chunk had room");
            ids.push(id);
        } else if !ids.is_empty() {
            let id = ids.swap_remove(random.usize(..ids.len()));
            assert_eq!((arena.remove(id), arena.remove(id)), (model.remove(&id), None));
        }
        if item % 500 == 0 {
            assert!(
                arena.is_consistent()
                    && model.iter().all(|(&id, item)| arena.get(id) == Some(item))
            );
        }
    }
}
