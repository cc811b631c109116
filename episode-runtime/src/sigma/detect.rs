//! Finding the detections that match a record.
//!
//! A rule is looked at only once it is *woken* by one of the clauses that it needs. Those of a
//! field are found in one scan. Its other patterns are tried one by one when a rule asks, until that
//! has cost as much as their own scan would.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use super::content::as_text;
use super::tables::{ANY_FIELD, Branch, Check, Detection, MATCH, PAYLOAD_FIELD, Question, Source};
use super::view::{View, unpadded};
use crate::text::like::{Clause, Notes, glob};

/// What is known so far of one record and one source. A mark holds if it equals `round`.
#[derive(Default)]
pub(super) struct Marks {
    round: u64,
    scanned: Vec<u64>,
    hit: Vec<u64>,
    woken: Vec<u64>,
    /// The detections that are woken.
    awake: Vec<u16>,
    /// The work that has gone into patterns one by one. A comparison at an end of a value is one.
    spent: usize,
    notes: Notes,
}

impl Marks {
    #[inline]
    fn begin(&mut self, source: &Source) {
        (self.round, self.spent) = (self.round + 1, 0);
        self.awake.clear();
        self.awake.extend(source.always_awake);
        let sizes = [source.scans.len(), source.checks.len(), source.detections.len()];
        for (marks, size) in
            [&mut self.scanned, &mut self.hit, &mut self.woken].into_iter().zip(sizes)
        {
            if marks.len() < size {
                marks.resize(size, 0);
            }
        }
    }

    /// Visits each of the source's detections that matches, in order.
    #[inline]
    pub fn each_match(&mut self, view: View<'_>, visit: impl FnMut(&'static Detection)) {
        let source = view.source;
        self.begin(source);
        for (number, scan) in source.scans[..source.waking_scans].iter().enumerate() {
            if scan.field == ANY_FIELD || view.exists(scan.field) {
                self.scan(view, number);
            }
        }
        let mut awake = core::mem::take(&mut self.awake);
        awake.retain(|&detection| self.matches(view, &source.detections[usize::from(detection)]));
        awake.sort_unstable();
        awake.iter().map(|&detection| &source.detections[usize::from(detection)]).for_each(visit);
        self.awake = awake;
    }

    #[inline(never)]
    fn scan(&mut self, view: View<'_>, number: usize) {
        let Self { round, scanned, hit, woken, awake, notes, .. } = self;
        let (scan, round) = (&view.source.scans[number], *round);
        scanned[number] = round;
        if matches!(scan.field, ANY_FIELD | PAYLOAD_FIELD) && scan.is_open_ended {
            // One pass over all the text rules out nearly every record.
            let (text, mut is_there) = (&view.content.text, false);
            scan.index.scan_both(scan.clauses, text, text.len(), notes, |_| is_there = true);
            if !is_there {
                return;
            }
        }
        for value in view.values(scan.field, scan.is_cased) {
            scan.index.scan_both(scan.clauses, value, unpadded(value).len(), notes, |clause| {
                hit[clause as usize] = round;
                for &detection in
                    view.source.wakes.get(clause as usize).copied().unwrap_or_default()
                {
                    if core::mem::replace(&mut woken[usize::from(detection)], round) != round {
                        awake.push(detection);
                    }
                }
            });
        }
    }

    /// First every regular expression is taken to answer as the rule wants. Only if the rule
    /// then matches do they run.
    fn matches(&mut self, view: View<'_>, detection: &Detection) -> bool {
        let mut has_guessed = false;
        self.follow(view, detection, Some(&mut has_guessed))
            && (!has_guessed || self.follow(view, detection, None))
    }

    #[inline]
    fn follow(
        &mut self,
        view: View<'_>,
        detection: &Detection,
        mut has_guessed: Option<&mut bool>,
    ) -> bool {
        let mut next = detection.first_branch;
        while let Some(&Branch(check, wanted, if_so, if_not)) =
            view.source.branches.get(next as usize)
        {
            let &Check(field, ref question) = &view.source.checks[check as usize];
            let holds = match (question, &mut has_guessed) {
                (&Question::Text(scan, clause, is_simple), _) => {
                    self.has_text(view, scan as usize, clause as usize, is_simple)
                }
                (Question::Regex(..), Some(has_guessed)) => {
                    **has_guessed = true;
                    wanted
                }
                _ => question.holds(view, field),
            };
            next = if holds == wanted { if_so } else { if_not };
        }
        next == MATCH
    }

    #[inline]
    fn has_text(&mut self, view: View<'_>, number: usize, clause: usize, is_simple: bool) -> bool {
        let scan = &view.source.scans[number];
        let Clause { id, folds, patterns } = scan.clauses[clause];
        if self.scanned[number] != self.round {
            // The others that wake have been scanned, unless their field is absent.
            if number < view.source.waking_scans {
                return false;
            }
            let mut is_too_dear = !is_simple || scan.field == ANY_FIELD;
            let holds = !is_too_dear
                && view.any(scan.field, scan.is_cased, |value| {
                    let is_dear =
                        |pattern: &str| pattern.starts_with('*') && pattern.ends_with('*');
                    patterns.iter().any(|pattern| {
                        self.spent += if is_dear(pattern) { 4 + value.len() / 16 } else { 1 };
                        is_too_dear = self.spent > 100 + scan.size as usize / 4 + value.len();
                        is_too_dear || fits(value, pattern.as_bytes(), folds)
                    })
                });
            if !is_too_dear {
                return holds;
            }
            self.scan(view, number);
        }
        self.hit[id as usize] == self.round
    }
}

/// The patterns of the keywords that a detection looks for, and whether they ignore case.
pub(super) fn keywords(source: &Source, variant: u16) -> Vec<(&'static [&'static str], bool)> {
    let has_any = source.scans.iter().any(|scan| scan.field == ANY_FIELD);
    let detections = source.detections.iter().filter(|_| has_any);
    let mut open = BTreeSet::from_iter(
        detections.filter(|rule| rule.variant == variant).map(|rule| rule.first_branch),
    );
    let mut keywords = Vec::new();
    // A branch leads only to lower ones, so each is taken once.
    while let Some(next) = open.pop_last() {
        let Some(&Branch(check, is_wanted, if_so, if_not)) = source.branches.get(next as usize)
        else {
            continue;
        };
        if let (Check(ANY_FIELD, Question::Text(scan, clause, _)), true) =
            (&source.checks[check as usize], is_wanted)
        {
            let Clause { patterns, folds, .. } =
                source.scans[*scan as usize].clauses[*clause as usize];
            keywords.push((patterns, folds));
        }
        open.extend([if_so, if_not]);
    }
    keywords
}

/// For a pattern that has no wildcard but for stars at its ends.
#[inline]
fn fits(value: &[u8], pattern: &[u8], folds: bool) -> bool {
    let (found, text) = match pattern {
        [b'*', text @ .., b'*'] if folds => return glob::contains_in_any_case(value, text),
        [b'*', text @ .., b'*'] => return as_text(value).contains(as_text(text)),
        [b'*', text @ ..] => {
            (value.len().checked_sub(text.len()).map(|start| &value[start..]), text)
        }
        [text @ .., b'*'] => (value.get(..text.len()), text),
        text => (Some(value).filter(|whole| whole.len() == text.len()), text),
    };
    found.is_some_and(|found| glob::is_spelt(found, text, folds))
}
