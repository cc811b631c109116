//! Finding the detections that match a record.
//!
//! The patterns on a field are matched together, at most once, when a rule first asks about it.
//! A rule is looked at only if one of the clauses that it needs has matched. For a long text,
//! a *gate* first looks for those clauses' literals with SIMD, and mostly spares the scan.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::cell::Cell;

use aho_corasick::packed::Searcher;

use super::checks::View;
use super::folded::Folded;
use super::record::Content;
use super::sources;
use super::tables::{ANY_FIELD, Branch, Check, Detection, MATCH, Question, Scan, Source};

/// A gate's vectors need about this many bytes.
const SHORTEST_GATED: usize = 40;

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
            let may_wake = if scan.field == ANY_FIELD && !scan.is_cased {
                passes_gate(scan, &self.view.folded.text)
            } else {
                self.view.values(scan.field, scan.is_cased).any(|text| passes_gate(scan, text))
            };
            if may_wake {
                self.scan(number, true);
            }
        }
    }

    fn scan(&mut self, number: usize, wakes: bool) {
        let (Marks { round, scanned, hit, woken, awake }, scan) =
            (&mut *self.marks, &self.source.scans[number]);
        scanned[number] = *round;
        for text in self.view.values(scan.field, scan.is_cased) {
            scan.built.index.scan(scan.clauses, text, &mut |clause| {
                hit[clause as usize] = *round;
                for &detection in self.source.wakes[clause as usize].iter().filter(|_| wakes) {
                    if core::mem::replace(&mut woken[usize::from(detection)], *round) != *round {
                        awake.push(detection);
                    }
                }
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
                        self.scan(scan.into(), false);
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

#[inline]
fn passes_gate(scan: &Scan, text: &str) -> bool {
    if scan.gate.is_empty() || text.len() < SHORTEST_GATED {
        return true;
    }
    // There is none on a CPU without the vectors.
    let gate = scan.built.gate.get_or_init(|| Searcher::new(scan.gate).map(Box::new));
    gate.as_ref().is_none_or(|gate| gate.find(text).is_some())
}
