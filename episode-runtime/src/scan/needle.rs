//! Finding the first event that matches any of some steps.

use super::tuning::MOST_RANGES;
use super::{Isa, Scanned};
use crate::automaton::{Automaton, Tester, Zero};

/// Events per test of the portable searches, which the compiler vectorises.
const BLOCK: usize = 128;

pub(super) struct Needle<A: Automaton> {
    /// For letters. If they are too many, the last takes in more than it should.
    ranges: [(u8, u8); MOST_RANGES],
    len: usize,
    /// For other events, the bits of the steps' tests.
    bits: A::Symbol,
}

fn test_of<A: Scanned>(node: u16) -> usize {
    A::PLAN.nodes[usize::from(node)].test as usize
}

#[inline(always)]
fn contains((low, high): (u8, u8), letter: u8) -> bool {
    letter.wrapping_sub(low) <= high - low
}

impl<A: Scanned> Needle<A> {
    #[inline]
    pub fn new(nodes: impl Iterator<Item = u16>) -> Self {
        let mut needle = Self { ranges: [(0, 0); MOST_RANGES], len: 0, bits: A::Symbol::ZERO };
        for test in nodes.map(test_of::<A>) {
            match A::LETTERS.get(test) {
                Some(ranges) => ranges.iter().for_each(|&range| needle.add(range)),
                None => needle.bits.as_mut()[test / 8] |= 1 << (test % 8),
            }
        }
        needle
    }

    #[inline]
    fn add(&mut self, (low, high): (u8, u8)) {
        if self.ranges[..self.len].contains(&(low, high)) {
        } else if self.len < MOST_RANGES {
            self.ranges[self.len] = (low, high);
            self.len += 1;
        } else {
            let last = &mut self.ranges[MOST_RANGES - 1];
            *last = (last.0.min(low), last.1.max(high));
        }
    }

    pub fn matches(node: u16, symbol: &A::Symbol) -> bool {
        let (test, symbol) = (test_of::<A>(node), symbol.as_ref());
        match A::LETTERS.get(test) {
            Some(ranges) => ranges.iter().any(|&range| contains(range, symbol[0])),
            None => symbol[test / 8] >> (test % 8) & 1 != 0,
        }
    }

    /// The number of leading events that match none of the steps.
    #[inline]
    pub fn find<E>(&self, isa: Isa, events: &[E]) -> usize
    where
        A: Tester<E>,
    {
        if let Some(letters) = A::__bytes(events) {
            return find_letter(isa, &self.ranges[..self.len], letters);
        } else if !A::LETTERS.is_empty() {
            let is_wanted = |number| {
                number > 0 && self.ranges[..self.len].iter().any(|&range| contains(range, number))
            };
            return events
                .iter()
                .take_while(|event| !is_wanted(A::__symbol_of(event).as_ref()[0]))
                .count();
        }
        #[cfg(feature = "simd")]
        if let Some(found) = super::simd::vectorised(
            isa,
            #[inline(always)]
            || self.find_bit(events),
        ) {
            return found;
        }
        self.find_bit(events)
    }

    /// With a bit per test, the union of some symbols passes what any of them does.
    #[inline(always)]
    fn has_bit<E>(&self, events: &[E]) -> bool
    where
        A: Tester<E>,
    {
        let mut union = A::Symbol::ZERO;
        for event in events {
            for (all, bits) in union.as_mut().iter_mut().zip(A::__symbol_of(event).as_ref()) {
                *all |= bits;
            }
        }
        union.as_ref().iter().zip(self.bits.as_ref()).any(|(union, bits)| union & bits != 0)
    }

    #[inline(always)]
    fn find_bit<E>(&self, events: &[E]) -> usize
    where
        A: Tester<E>,
    {
        let mut skipped = 0;
        for block in events.as_chunks::<BLOCK>().0 {
            if self.has_bit(block) {
                break;
            }
            skipped += BLOCK;
        }
        skipped + events[skipped..].chunks(1).take_while(|event| !self.has_bit(event)).count()
    }
}

fn find_letter(_isa: Isa, ranges: &[(u8, u8)], letters: &[u8]) -> usize {
    let has_any = |letters: &[u8]| {
        let has = |&range| letters.iter().fold(false, |any, &letter| any | contains(range, letter));
        ranges.iter().any(has)
    };
    let skip_blocks = || {
        BLOCK * letters.as_chunks::<BLOCK>().0.iter().take_while(|block| !has_any(*block)).count()
    };
    #[cfg(feature = "simd")]
    let skipped = super::simd::skip_letters(_isa, ranges, letters).unwrap_or_else(skip_blocks);
    #[cfg(not(feature = "simd"))]
    let skipped = skip_blocks();
    let is_wanted = |letter: u8| ranges.iter().any(|&range| contains(range, letter));
    skipped + letters[skipped..].iter().take_while(|&&letter| !is_wanted(letter)).count()
}
