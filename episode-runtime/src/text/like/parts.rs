//! What a set of patterns is cut into.
//!
//! A pattern's stars cut it into *parts*, which a text must have in order. Patterns that have a
//! part alike share it. Building these takes one pass and no sorting, since a program waits for it.

use alloc::vec::Vec;
use core::hash::BuildHasher;
use core::ops::Range;

use foldhash::fast::FixedState;
use hashbrown::HashTable;

use super::{Clause, glob};

pub(super) const NONE: u32 = u32::MAX;
/// Stands for a `?` in a spelling. UTF-8 never has it.
pub(super) const ANY: u8 = 0xff;

/// Invariants: no two parts are alike, each stage belongs to one pattern, and a part that is tied
/// to neither end has a byte that is not `ANY`.
#[derive(Default)]
pub(super) struct Parts {
    pub all: Vec<Part>,
    pub stages: Vec<Stage>,
    pub openings: Vec<Opening>,
    /// In lower case for the parts that fold.
    spellings: Vec<u8>,
}

pub(super) struct Part {
    spelling: Range<u32>,
    /// The head of a list of the patterns that begin with it.
    pub first_opening: u32,
    pub kind: Kind,
    has_any: bool,
}

#[derive(Clone, Copy, PartialEq, Hash)]
pub(super) struct Kind {
    /// Whether it is tied to the start of the text, and to the end.
    pub is_first: bool,
    pub is_last: bool,
    folds: bool,
}

/// What follows the first part of a pattern.
#[derive(Clone, Copy)]
pub(super) struct Opening {
    pub next: Next,
    pub other_opening: u32,
}

/// A pattern that has come as far as one of its later parts.
pub(super) struct Stage {
    pub part: u32,
    pub next: Next,
}

#[derive(Clone, Copy)]
pub(super) enum Next {
    Clause(u32),
    Stage(u32),
}

impl Kind {
    pub fn floats(self) -> bool {
        !self.is_first && !self.is_last
    }
}

impl Parts {
    pub fn new(clauses: &[Clause]) -> Self {
        let patterns = || clauses.iter().flat_map(|clause| clause.patterns);
        let (mut parts, count) = (Self::default(), patterns().count());
        parts.spellings.reserve(patterns().map(|pattern| pattern.len()).sum());
        parts.all.reserve(count);
        let (mut known, mut cut) = (HashTable::with_capacity(count), Vec::new());
        for &Clause { id, folds, patterns } in clauses {
            for pattern in patterns {
                parts.cut(pattern, folds, &mut cut);
                let mut next = Next::Clause(id);
                while let Some(part) = cut.pop() {
                    let part = parts.intern(part, &mut known);
                    if cut.is_empty() {
                        let head = &mut parts.all[part as usize].first_opening;
                        let other_opening = core::mem::replace(head, parts.openings.len() as u32);
                        parts.openings.push(Opening { next, other_opening });
                    } else {
                        parts.stages.push(Stage { part, next });
                        next = Next::Stage(parts.stages.len() as u32 - 1);
                    }
                }
            }
        }
        parts
    }

    /// Gives at least one part.
    fn cut(&mut self, pattern: &str, folds: bool, cut: &mut Vec<Part>) {
        let (spellings, mut rest) = (&mut self.spellings, pattern.as_bytes());
        loop {
            let start = spellings.len();
            let has_any = glob::spell_part(&mut rest, ANY, spellings);
            let spelt = &mut spellings[start..];
            if folds {
                spelt.make_ascii_lowercase();
            }
            let is_last = rest.split_off_first().is_none();
            let is_blank = spelt.iter().all(|&byte| byte == ANY);
            let spelling = start as u32..spellings.len() as u32;
            match cut.last_mut() {
                // `a*??*` asks for no more than `a??*` does, and `a*` for no more than its `a`.
                Some(previous) if is_blank && (!is_last || spelling.is_empty()) => {
                    (previous.spelling.end, previous.has_any) =
                        (spelling.end, previous.has_any || has_any);
                }
                previous => {
                    let kind = Kind { is_first: previous.is_none(), is_last, folds };
                    cut.pop_if(|previous| previous.spelling.is_empty());
                    cut.push(Part { spelling, first_opening: NONE, kind, has_any });
                }
            }
            if is_last {
                return;
            }
        }
    }

    fn intern(&mut self, part: Part, known: &mut HashTable<u32>) -> u32 {
        let identity = |part: &Part| (self.spelling(part), part.kind);
        let hash = |part: &Part| FixedState::default().hash_one(identity(part));
        let is_it = |&index: &u32| identity(&self.all[index as usize]) == identity(&part);
        let entry = known.entry(hash(&part), is_it, |&index| hash(&self.all[index as usize]));
        let id = *entry.or_insert(self.all.len() as u32).get();
        self.all.extend((id as usize == self.all.len()).then_some(part));
        id
    }

    #[inline(always)]
    pub fn spelling(&self, part: &Part) -> &[u8] {
        &self.spellings[part.spelling.start as usize..part.spelling.end as usize]
    }

    /// Where the part stands, if it does with the byte at `offset` in its spelling at `at` in the text.
    #[inline(always)]
    pub fn place(
        &self,
        part: &Part,
        offset: usize,
        text: &[u8],
        at: usize,
    ) -> Option<Range<usize>> {
        let (spelling, Kind { is_first, is_last, folds }) = (self.spelling(part), part.kind);
        let place = if part.has_any {
            let bytes = spelling.iter().map(|&byte| (byte != ANY).then_some(byte));
            let start = glob::back(text, at, glob::characters(bytes.clone().take(offset)))?;
            start..glob::end_of(bytes, text, start, folds)?
        } else {
            let start = at.checked_sub(offset)?;
            let found = text.get(start..start + spelling.len())?;
            glob::is_spelt(found, spelling, folds).then_some(start..start + spelling.len())?
        };
        ((place.start == 0 || !is_first) && (place.end == text.len() || !is_last)).then_some(place)
    }
}
