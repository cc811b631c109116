//! One pass over a text, in which each pattern waits for its next part.
//!
//! A part that is found moves on just the patterns that wait for it. So the time follows the
//! length of the text plus the number of patterns, and not their product.

use alloc::vec::Vec;
use core::ops::ControlFlow;
use std::sync::OnceLock;

use super::Clause;
use super::cores::Cores;
use super::crowded::Automaton;
use super::parts::{NONE, Next, Opening, Parts};

/// The work that each byte of a text, and each part, allows before the automaton takes over. A look
/// at a part is one, and so is comparing eight bytes of it.
const WORK_ALLOWED: usize = 2;

pub(super) struct Tables {
    parts: Parts,
    cores: Cores,
    crowded: OnceLock<Option<Automaton>>,
}

/// Kept from text to text, so that a search neither allocates nor clears.
///
/// Invariant: the lists of the current text have each stage at most once.
#[derive(Default)]
pub(crate) struct Notes {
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
            *notes = PartNotes { text: self.text, was_found: false, first_waiting: NONE };
        }
        notes
    }
}

struct Search<'a, Hit> {
    parts: &'a Parts,
    notes: &'a mut Notes,
    hit: Hit,
    work: usize,
}

impl Tables {
    pub fn new(clauses: &[Clause]) -> Self {
        let parts = Parts::new(clauses);
        Self { cores: Cores::new(&parts), parts, crowded: OnceLock::new() }
    }

    /// Reports the clauses that match the text, or its first `shorter` bytes; some more than once.
    #[inline]
    pub fn scan(&self, text: &[u8], shorter: usize, notes: &mut Notes, hit: impl FnMut(u32)) {
        let Self { parts, cores, .. } = self;
        notes.text += 1;
        if notes.parts.len() < parts.all.len() {
            notes.parts.resize(parts.all.len(), PartNotes::default());
        }
        if notes.stages.len() < parts.stages.len() {
            notes.stages.resize(parts.stages.len(), Waiting::default());
        }
        let mut search = Search { parts, notes, hit, work: 0 };
        cores.each_tied(text, false, |part, offset| search.look_at(part, offset, text, 0));

        let allowed = WORK_ALLOWED * (text.len() + parts.all.len());
        let automaton = || self.crowded.get_or_init(|| Automaton::new(parts)).as_ref();
        let flow = cores.each_floating(text, &mut |part, offset, at| {
            search.look_at(part, offset, text, at);
            if search.work > allowed && automaton().is_some() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        if let Some(automaton) = flow.break_value().and_then(|()| automaton()) {
            // What has been noted still holds, and to find a part again changes nothing.
            automaton
                .each_floating(text, |part, offset, at| search.look_at(part, offset, text, at));
        }

        for text in [text, &text[..shorter]].into_iter().take(1 + usize::from(shorter < text.len()))
        {
            cores.each_tied(text, true, |part, offset| {
                search.look_at(part, offset, text, text.len())
            });
        }
    }
}

impl<Hit: FnMut(u32)> Search<'_, Hit> {
    /// Follows a find of the part's core.
    fn look_at(&mut self, id: u32, offset: usize, text: &[u8], at: usize) {
        let (parts, before) = (self.parts, *self.notes.part(id));
        let part = &parts.all[id as usize];
        self.work += 1;
        if before.first_waiting == NONE && (before.was_found || part.first_opening == NONE) {
            return;
        }
        self.work += parts.spelling(part).len() / 8;
        let Some(place) = parts.place(part, offset, text, at) else { return };
        *self.notes.part(id) = PartNotes { was_found: true, first_waiting: NONE, ..before };
        let mut opening = if before.was_found { NONE } else { part.first_opening };
        while let Some(&Opening { next, other_opening }) = parts.openings.get(opening as usize) {
            self.go_on(next, place.end);
            opening = other_opening;
        }
        let mut stage = before.first_waiting;
        while let Some(&Waiting { earliest_start, next_waiting }) =
            self.notes.stages.get(stage as usize)
        {
            if place.start >= earliest_start {
                self.go_on(parts.stages[stage as usize].next, place.end);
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
                let part = self.notes.part(self.parts.stages[stage as usize].part);
                let next_waiting = core::mem::replace(&mut part.first_waiting, stage);
                self.notes.stages[stage as usize] = Waiting { earliest_start, next_waiting };
            }
        }
    }
}
