//! Finding the detections that match a record.
//!
//! The patterns on a field are matched together, at most once, when a rule first asks about it.
//! A rule is looked at only once it is *woken* by one of the clauses that it needs. Where those have
//! few literals, a *gate* finds the literals with SIMD, and mostly spares the scan.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::cell::Cell;

use aho_corasick::Span;
use aho_corasick::packed::Searcher;

use super::checks::View;
use super::folded::Folded;
use super::record::Content;
use super::sources;
use super::tables::{Branch, Check, Detection, MATCH, Question, Scan, Source};

std::thread_local! {
    /// Kept from record to record, so that nothing is allocated for one.
    static ROOM: Cell<Option<Box<(Folded, Marks)>>> = const { Cell::new(None) };
}

/// What is known so far of one record and one source. A mark holds if it equals `round`.
#[derive(Default)]
struct Marks {
    round: u64,
    scanned: Vec<u64>,
    hit: Vec<u64>,
    woken: Vec<u64>,
    /// The detections that are woken.
    awake: Vec<u16>,
}

impl Marks {
    #[inline]
    fn begin(&mut self, source: &Source) {
        self.round += 1;
        self.awake.clear();
        let sizes = [source.scans.len(), source.wakes.len(), source.detections.len()];
        for (marks, size) in
            [&mut self.scanned, &mut self.hit, &mut self.woken].into_iter().zip(sizes)
        {
            marks.resize(size.max(marks.len()), 0);
        }
    }

    #[inline]
    fn wake(&mut self, detections: &[u16]) {
        for &detection in detections {
            if core::mem::replace(&mut self.woken[usize::from(detection)], self.round) != self.round
            {
                self.awake.push(detection);
            }
        }
    }
}

/// Visits each detection that matches, or just those that serve correlations.
pub(super) fn each_match(
    content: &Content,
    only_steps: bool,
    visit: &mut dyn FnMut(&Detection, View<'_>),
) {
    let mut room = ROOM.try_with(Cell::take).ok().flatten().unwrap_or_default();
    let ((folded, marks), mut is_folded) = (&mut *room, false);
    sources::each(content, |source, is_4688| {
        if only_steps && !source.has_steps {
            return;
        }
        if !core::mem::replace(&mut is_folded, true) {
            folded.fill(content);
        }
        marks.begin(source);
        let mut run = Run { source, view: View { content, folded, is_4688 }, marks };
        run.wake();
        for place in 0..run.marks.awake.len() {
            let detection = &source.detections[usize::from(run.marks.awake[place])];
            if !(only_steps && detection.steps.is_empty()) && run.matches(detection) {
                visit(detection, run.view);
            }
        }
    });
    _ = ROOM.try_with(|kept| kept.set(Some(room)));
}

struct Run<'a> {
    source: &'static Source,
    view: View<'a>,
    marks: &'a mut Marks,
}

impl Run<'_> {
    fn wake(&mut self) {
        self.marks.awake.extend(self.source.always_awake);
        for (number, scan) in self.source.scans.iter().take_while(|scan| scan.wakes).enumerate() {
            if scan.gate.is_empty() {
                self.scan(number);
                continue;
            }
            let mut found = 0;
            self.view
                .each_stretch(scan.field, scan.is_cased, |text| found |= literals_in(text, scan));
            while found != 0 {
                self.marks.wake(scan.gate[found.trailing_zeros() as usize].1);
                found &= found - 1;
            }
        }
    }

    fn scan(&mut self, number: usize) {
        let (marks, scan) = (&mut *self.marks, &self.source.scans[number]);
        marks.scanned[number] = marks.round;
        for text in self.view.values(scan.field, scan.is_cased) {
            scan.built.index.scan(scan.clauses, text, &mut |clause| {
                marks.hit[clause as usize] = marks.round;
                marks.wake(self.source.wakes[clause as usize]);
            });
        }
    }

    /// First every regular expression is taken to answer as the rule wants. Only if the rule
    /// then matches do they run.
    fn matches(&mut self, detection: &Detection) -> bool {
        let mut has_guessed = false;
        self.follow(detection, Some(&mut has_guessed))
            && (!has_guessed || self.follow(detection, None))
    }

    #[inline]
    fn follow(&mut self, detection: &Detection, mut has_guessed: Option<&mut bool>) -> bool {
        let mut next = detection.first_branch;
        while let Some(&Branch(check, wanted, if_so, if_not)) =
            self.source.branches.get(next as usize)
        {
            let &Check(field, ref question) = &self.source.checks[check as usize];
            let holds = match (question, &mut has_guessed) {
                (&Question::Text(scan), _) => {
                    if self.marks.scanned[usize::from(scan)] != self.marks.round {
                        self.scan(scan.into());
                    }
                    self.marks.hit[check as usize] == self.marks.round
                }
                (Question::Regex(..), Some(has_guessed)) => {
                    (**has_guessed, next) = (true, if_so);
                    continue;
                }
                _ => self.view.holds(field, question),
            };
            next = if holds == wanted && self.view.is_known(field, question, holds) {
                if_so
            } else {
                if_not
            };
        }
        next == MATCH
    }
}

/// A bit for each literal of the gate that the text may have.
#[inline]
fn literals_in(text: &[u8], scan: &Scan) -> u64 {
    let build = || Searcher::new(scan.gate.iter().map(|&(literal, _)| literal)).map(Box::new);
    // There is none on a CPU without the vectors.
    let Some(gate) = scan.built.gate.get_or_init(build) else {
        return u64::MAX >> (64 - scan.gate.len());
    };
    let (mut found, mut start) = (0, 0);
    while let Some(literal) = gate.find_in(text, Span { start, end: text.len() }) {
        (found, start) = (found | 1 << literal.pattern().as_u32(), literal.start() + 1);
    }
    found
}
