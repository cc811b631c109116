//! Finding where a part may stand, by a hash of a few of its bytes, which are its *core*.
//!
//! A part that is tied to an end has its core there, and the rest of the text is not read for it.
//! Any other has its rarest four bytes. Few places in a text have a core, and a sieve rules out
//! the others in a few instructions, none of which waits for the place before as an automaton's do.
//! Case is ignored here, so one table serves `like` and `ilike`.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::ControlFlow;

#[cfg(feature = "simd")]
use super::nibbles::{self, Nibbles};
use super::parts::{ANY, NONE, Parts};

const GRAM: usize = 4;
/// If all parts that float are long, each has several cores in a row, and only one place in so
/// many is looked at.
const STRIDES: [usize; 5] = [1, 2, 4, 6, 8];
/// So many places are looked at with no branch between them.
const BATCH: usize = 8;
/// The size of the sieve. At its most, it stays in the first cache.
const BYTES_PER_CORE: usize = 128;
const MOST_BYTES: usize = 1 << 15;
/// How many bytes at an end can be a core. A text is looked up once for each width in use.
const WIDTHS: [usize; 9] = [0, 1, 2, 4, 6, 8, 16, 32, 64];
/// By the length of a core that floats.
const MASKS: [u32; GRAM + 1] = [0, 0xff, 0xffff, 0, u32::MAX];

/// Invariants: each core is in the list of its key's bucket, and those that float pass the filter.
/// The number of buckets and the size of the sieve are powers of two.
pub(super) struct Cores {
    all: Vec<Core>,
    buckets: Vec<u32>,
    /// By hash, whether some core has it. Empty if no part floats.
    sieve: Vec<bool>,
    /// It takes the place of the sieve.
    #[cfg(feature = "simd")]
    nibbles: Option<Nibbles>,
    stride: usize,
    has_short: bool,
    /// For the start and the end, a bit for each of `WIDTHS` that is in use.
    widths: [u16; 2],
}

#[derive(Clone, Copy)]
struct Core {
    key: u32,
    part: u32,
    /// The place in the part's spelling that a find is of.
    offset: u32,
    next_in_bucket: u32,
}

/// Spreads a key's bits over the high half.
#[inline(always)]
fn hash(key: u32) -> usize {
    (u64::from(key).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize
}

/// The first four bytes with no case. Those that the text lacks are blanks.
#[inline(always)]
fn gram(text: &[u8]) -> u32 {
    let short = || text.iter().rfold(0, |gram, &byte| gram << 8 | u32::from(byte));
    text.first_chunk().map_or_else(short, |&bytes| u32::from_le_bytes(bytes)) | 0x2020_2020
}

#[inline(always)]
fn edge_key(text: &[u8], is_last: bool, width: usize) -> u32 {
    let edge = if is_last { &text[text.len() - width..] } else { &text[..width] };
    let word = |bytes: &[u8; 8]| u64::from_le_bytes(*bytes) | 0x2020_2020_2020_2020;
    let both = match (edge.first_chunk(), edge.last_chunk()) {
        (Some(first), Some(last)) => word(first).wrapping_add(word(last).rotate_left(29)),
        _ => u64::from(gram(edge)) << 32 | u64::from(gram(&edge[width.saturating_sub(GRAM)..])),
    };
    let key =
        (both ^ (2 * width + usize::from(is_last)) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    // No core that floats has such a key, since `gram` sets this bit.
    (key >> 32) as u32 & !0x20
}

/// A guess at how often a text has each byte, from 0 to 3.
static COMMONNESS: [u8; 256] = {
    let (mut table, mut byte) = ([0; 256], 0_u8);
    while byte < 128 {
        table[byte as usize] = match byte.to_ascii_lowercase() {
            b'e' | b't' | b'a' | b'o' | b'i' | b'n' | b's' | b'r' | b' ' | b'0' => 3,
            b'c' | b'd' | b'l' | b'm' | b'p' | b'u' | b'w' | b'\\' | b'.' | b'1' => 2,
            other => other.is_ascii_alphanumeric() as u8,
        };
        byte += 1;
    }
    table
};

/// Guesses how rare a gram is, from its letters and from how often the patterns have it.
struct Rarity(Vec<u8>);

impl Rarity {
    fn new<'a>(spellings: impl Iterator<Item = &'a [u8]> + Clone) -> Self {
        let len = spellings.clone().map(<[u8]>::len).sum::<usize>();
        let mut counts = vec![0_u8; (2 * len).next_power_of_two().min(1 << 16)];
        let mask = counts.len() - 1;
        for bytes in spellings.flat_map(|spelling| spelling.windows(GRAM)) {
            let count = &mut counts[hash(gram(bytes)) & mask];
            *count = count.saturating_add(1);
        }
        Self(counts)
    }

    /// For one byte, two or four.
    #[inline(always)]
    fn cost(&self, bytes: &[u8]) -> u32 {
        let letters = bytes.iter().map(|&byte| {
            if byte == ANY { 1 << 16 } else { u32::from(COMMONNESS[usize::from(byte)]) }
        });
        let count = self.0[hash(gram(bytes)) & (self.0.len() - 1)];
        letters.sum::<u32>() + 2 * u32::from(count)
    }
}

fn longest_run(spelling: &[u8]) -> usize {
    if spelling.contains(&ANY) {
        spelling.split(|&byte| byte == ANY).map(<[u8]>::len).max().unwrap_or(0)
    } else {
        spelling.len()
    }
}

impl Cores {
    pub fn new(parts: &Parts) -> Self {
        let floating = parts.all.iter().filter(|part| part.kind.floats());
        let floating = floating.map(|part| parts.spelling(part));
        let shortest = floating.clone().map(longest_run).min();
        #[cfg(feature = "simd")]
        let has_nibbles = shortest >= Some(GRAM) && floating.clone().count() <= nibbles::MOST_PARTS;
        #[cfg(not(feature = "simd"))]
        let has_nibbles = false;
        let stride = STRIDES
            .into_iter()
            .rfind(|stride| !has_nibbles && Some(stride + GRAM - 1) <= shortest)
            .unwrap_or(1);
        let marks = floating
            .clone()
            .map(|part| if longest_run(part) == 1 { 128 } else { stride })
            .sum::<usize>();
        let size = if has_nibbles {
            1
        } else {
            (marks * BYTES_PER_CORE).next_power_of_two().min(MOST_BYTES)
        };
        let count = parts.all.len() + floating.clone().count() * (stride - 1);
        let mut cores = Self {
            all: Vec::with_capacity(count),
            buckets: vec![NONE; (2 * count).next_power_of_two()],
            sieve: vec![false; shortest.map_or(0, |_| size)],
            #[cfg(feature = "simd")]
            nibbles: has_nibbles.then(Nibbles::new),
            stride,
            has_short: shortest.is_some_and(|shortest| shortest < GRAM),
            widths: [0; 2],
        };
        let (rarity, mut costs) = (Rarity::new(floating), Vec::new());
        for (id, part) in (0..).zip(&parts.all) {
            if part.kind.floats() {
                cores.add_floating(id, parts.spelling(part), &rarity, &mut costs);
            } else {
                cores.add_tied(id, parts.spelling(part), part.kind.is_last);
            }
        }
        cores
    }

    fn add(&mut self, key: u32, part: u32, offset: usize) {
        let bucket = hash(key) & (self.buckets.len() - 1);
        let next_in_bucket = core::mem::replace(&mut self.buckets[bucket], self.all.len() as u32);
        self.all.push(Core { key, part, offset: offset as u32, next_in_bucket });
    }

    fn add_tied(&mut self, part: u32, spelling: &[u8], is_last: bool) {
        let mut runs = spelling.split(|&byte| byte == ANY);
        let run = if is_last { runs.next_back() } else { runs.next() }.unwrap_or_default();
        let class = WIDTHS.partition_point(|&width| width <= run.len()) - 1;
        self.widths[usize::from(is_last)] |= 1 << class;
        self.add(
            edge_key(run, is_last, WIDTHS[class]),
            part,
            if is_last { spelling.len() } else { 0 },
        );
    }

    fn add_floating(&mut self, part: u32, spelling: &[u8], rarity: &Rarity, costs: &mut Vec<u32>) {
        let width = [1, 1, 2, 2, GRAM][longest_run(spelling).min(GRAM)];
        costs.clear();
        costs.extend(spelling.windows(width).map(|bytes| rarity.cost(bytes)));
        let least = |len: usize| {
            let sums = costs.windows(len.min(costs.len())).map(|window| window.iter().sum::<u32>());
            sums.enumerate().min_by_key(|&(_, sum)| sum).map_or(0, |(place, _)| place)
        };
        #[cfg(feature = "simd")]
        if let Some(filter) = &mut self.nibbles {
            let first = least(if spelling.contains(&ANY) { 1 } else { nibbles::PLACES + 1 - GRAM });
            filter.add(
                part as usize,
                spelling[first..].split(|&byte| byte == ANY).next().unwrap_or_default(),
            );
            return self.add(gram(&spelling[first..]), part, first);
        }
        let first = least(self.stride);
        for offset in first..first + self.stride {
            let key = gram(&spelling[offset..]) & MASKS[width];
            self.add(key, part, offset);
            // A lone byte is marked as each pair that it begins.
            for next in if width == 1 { 0x20..=u8::MAX } else { 0..=0 } {
                let marked = hash(if width == 1 { key | u32::from(next | 0x20) << 8 } else { key });
                let mask = self.sieve.len() - 1;
                self.sieve[marked & mask] = true;
            }
        }
    }

    /// Visits the part and the offset of each core that has the key.
    #[inline(always)]
    fn each_with(&self, key: u32, mut visit: impl FnMut(u32, usize)) {
        let mut next = self.buckets[hash(key) & (self.buckets.len() - 1)];
        while let Some(core) = self.all.get(next as usize) {
            if core.key == key {
                visit(core.part, core.offset as usize);
            }
            next = core.next_in_bucket;
        }
    }

    /// Visits the parts that may stand at the start of the text, or at its end.
    #[inline(always)]
    pub fn each_tied(&self, text: &[u8], is_last: bool, mut visit: impl FnMut(u32, usize)) {
        let mut classes = self.widths[usize::from(is_last)];
        while let Some(&width) = WIDTHS.get(classes.trailing_zeros() as usize)
            && width <= text.len()
        {
            self.each_with(edge_key(text, is_last, width), &mut visit);
            classes &= classes - 1;
        }
    }

    /// Visits the places of the text that have a core of a part that floats, in order. `visit` takes
    /// the part, the core's offset and the place, and may give up.
    #[inline(always)]
    pub fn each_floating(&self, text: &[u8], visit: Visit<'_>) -> ControlFlow<()> {
        #[cfg(feature = "simd")]
        if let Some(nibbles) = &self.nibbles {
            return nibbles.each(text, &mut |at| {
                let mut flow = ControlFlow::Continue(());
                if at < text.len() {
                    self.each_with(gram(&text[at..]), |part, offset| {
                        flow = visit(part, offset, at)
                    });
                }
                flow
            });
        }
        match self.stride {
            _ if self.sieve.is_empty() => ControlFlow::Continue(()),
            _ if self.has_short => self.sift::<1, true>(text, visit),
            1 => self.sift::<1, false>(text, visit),
            2 => self.sift::<2, false>(text, visit),
            4 => self.sift::<4, false>(text, visit),
            6 => self.sift::<6, false>(text, visit),
            _ => self.sift::<8, false>(text, visit),
        }
    }

    #[inline(never)]
    fn sift<const STRIDE: usize, const HAS_SHORT: bool>(
        &self,
        text: &[u8],
        visit: Visit<'_>,
    ) -> ControlFlow<()> {
        let Some(mask) = self.sieve.len().checked_sub(1) else { return ControlFlow::Continue(()) };
        let has = |gram| self.sieve[hash(gram) & mask];
        let may_be_core = |gram| has(gram) | (HAS_SHORT && has(gram & MASKS[2]));
        let mut first = 0;
        while first < text.len() {
            while let Some(batch) = text.get(first..first + BATCH * STRIDE + GRAM)
                && !(0..BATCH)
                    .fold(false, |any, place| any | may_be_core(gram(&batch[place * STRIDE..])))
            {
                first += BATCH * STRIDE;
            }
            for at in (first..text.len()).step_by(STRIDE).take(BATCH) {
                let (gram, mut flow) = (gram(&text[at..]), ControlFlow::Continue(()));
                let mut look_up = |width: usize| {
                    self.each_with(gram & MASKS[width], |part, offset| {
                        flow = visit(part, offset, at)
                    })
                };
                if HAS_SHORT && has(gram & MASKS[2]) {
                    [1, 2].into_iter().for_each(&mut look_up);
                }
                if has(gram) {
                    look_up(GRAM);
                }
                flow?;
            }
            first += BATCH * STRIDE;
        }
        ControlFlow::Continue(())
    }
}

type Visit<'a> = &'a mut dyn FnMut(u32, usize, usize) -> ControlFlow<()>;
