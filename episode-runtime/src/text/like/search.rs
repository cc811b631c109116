//! One pass over a text, in which each pattern waits for its next part.
//!
//! A part that is found moves on just the patterns that wait for it. So the time follows the
//! length of the text plus the number of patterns, and not their product.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::cell::Cell;
use core::ops::Range;

use super::glob;
use super::tables::{END, LONGEST_CORE, Next, Part, START, Tables};

/// The text is copied this many bytes at a time, to fold its case and to mark its ends.
const CHUNK: usize = 384;
const NO_STAGE: u32 = u32::MAX;

std::thread_local! {
    /// Kept from text to text, so that a search neither allocates nor clears.
    static NOTES: Cell<Option<Box<Notes>>> = const { Cell::new(None) };
}

/// Invariant: the lists of the current text have each stage at most once.
#[derive(Default)]
struct Notes {
    /// Counts the texts. What was noted of a part for an earlier one does not hold.
    text: u64,
    parts: Vec<PartNotes>,
    stages: Vec<Waiting>,
}

#[derive(Clone, Copy, Default)]
struct PartNotes {
    text: u64,
    was_found: bool,
    first_waiting: u32,
}

#[derive(Clone, Copy, Default)]
struct Waiting {
    earliest_start: usize,
    next_waiting: u32,
}

impl Notes {
    #[inline(always)]
    fn part(&mut self, part: u32) -> &mut PartNotes {
        let notes = &mut self.parts[part as usize];
        if notes.text != self.text {
            *notes = PartNotes { text: self.text, was_found: false, first_waiting: NO_STAGE };
        }
        notes
    }
}

impl Part {
    /// Where it stands, if it does around a core that ends at `core_end`.
    #[inline(always)]
    fn place(&self, text: &str, core_end: usize, folds: bool) -> Option<Range<usize>> {
        let core_start = core_end - usize::from(self.core_len);
        let Some(whole) = &self.whole else { return Some(core_start..core_end) };
        let start = glob::back(text, core_start, whole.characters_before_core)?;
        let end = glob::end_of(whole.spelling.iter().copied(), text, start, folds)?;
        ((start == 0 || !whole.is_first) && (end == text.len() || !whole.is_last))
            .then_some(start..end)
    }
}

struct Search<'a> {
    tables: &'a Tables,
    text: &'a str,
    notes: &'a mut Notes,
    hit: &'a mut dyn FnMut(u32),
}

impl Tables {
    /// Reports the clauses that match, some more than once.
    pub fn scan(&self, text: &str, hit: &mut dyn FnMut(u32)) {
        let mut notes = NOTES.try_with(Cell::take).ok().flatten().unwrap_or_default();
        notes.text += 1;
        if notes.parts.len() < self.parts.len() {
            notes.parts.resize(self.parts.len(), PartNotes::default());
        }
        if notes.stages.len() < self.stages.len() {
            notes.stages.resize(self.stages.len(), Waiting::default());
        }
        Search { tables: self, text, notes: &mut notes, hit }.run();
        _ = NOTES.try_with(|kept| kept.set(Some(notes)));
    }
}

impl Search<'_> {
    #[inline(always)]
    fn run(&mut self) {
        let (tables, text) = (self.tables, self.text.as_bytes());
        let (mut buffer, mut first) = ([0; 1 + CHUNK + 1], 0);
        let case_bit = if tables.folds { b'a' ^ b'A' } else { 0 };
        loop {
            let end = text.len().min(first + CHUNK);
            let (len, is_last) = (end - first, end == text.len());
            for (to, &from) in buffer[1..][..len].iter_mut().zip(&text[first..end]) {
                *to = from | if from.is_ascii_uppercase() { case_bit } else { 0 };
            }
            (buffer[0], buffer[1 + len]) = (START, END);
            let skipped = usize::from(first > 0);
            let chunk = &buffer[skipped..1 + len + usize::from(is_last)];
            for found in tables.cores.find_overlapping_iter(chunk) {
                let ([parts, end_of_parts], core_end) =
                    (found.value(), first + skipped + found.end() - 1);
                (parts..end_of_parts).for_each(|part| self.look_at(part, end.min(core_end)));
            }
            if is_last {
                return;
            }
            first = end - LONGEST_CORE;
        }
    }

    /// Follows a find of the part's core.
    #[inline(always)]
    fn look_at(&mut self, id: u32, core_end: usize) {
        let (tables, before) = (self.tables, *self.notes.part(id));
        if before.was_found && before.first_waiting == NO_STAGE {
            return;
        }
        let part = &tables.parts[id as usize];
        let Some(place) = part.place(self.text, core_end, tables.folds) else { return };
        *self.notes.part(id) = PartNotes { was_found: true, first_waiting: NO_STAGE, ..before };
        if !before.was_found {
            let openings =
                &tables.openings[part.openings.start as usize..part.openings.end as usize];
            openings.iter().for_each(|&next| self.go_on(next, place.end));
        }
        let mut stage = before.first_waiting;
        while let Some(&Waiting { earliest_start, next_waiting }) =
            self.notes.stages.get(stage as usize)
        {
            if place.start >= earliest_start {
                self.go_on(tables.stages[stage as usize].next, place.end);
            } else {
                self.go_on(Next::Stage(stage), earliest_start);
            }
            stage = next_waiting;
        }
    }

    #[inline(always)]
    fn go_on(&mut self, next: Next, earliest_start: usize) {
        match next {
            Next::Clause(clause) => (self.hit)(clause),
            Next::Stage(stage) => {
                let part = self.notes.part(self.tables.stages[stage as usize].part);
                let next_waiting = core::mem::replace(&mut part.first_waiting, stage);
                self.notes.stages[stage as usize] = Waiting { earliest_start, next_waiting };
            }
        }
    }
}
