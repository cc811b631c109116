//! `for` and `keep`, from the spells in which a latched variant would be active without them.

use super::{Alert, Body, Outcome, Variant, Wait};
use crate::{Event, among};

struct Spell {
    /// The alert that would begin it, and the event that raises that, unless a deadline does.
    raised: Alert,
    event: Option<usize>,
    until: Option<u64>,
}

impl Variant {
    pub(super) fn is_paged(&self) -> bool {
        self.delay > 0 || self.keep > 0
    }

    pub(super) fn resolution(&self, since: u64, time: u64) -> Alert {
        Alert { time, name: self.name, span: time - since, is_resolved: true, steps: Vec::new() }
    }
}

impl Outcome {
    /// If no event came after those `seen`.
    fn spells(&self, options: &Variant, variant: usize, seen: &[Event]) -> Vec<Spell> {
        let (mut spells, mut renewed_by) = (Vec::<Spell>::new(), None);
        for wait in
            self.waits.iter().filter(|wait| wait.variant == variant && wait.begun_by < seen.len())
        {
            let raised = wait.raised.clone();
            let called_off_by = wait.called_off_by.filter(|&by| by < seen.len());
            match (&options.body, spells.last_mut()) {
                (Body::Wait(..), _) if called_off_by.is_some() => {}
                (Body::Wait(..), _) => {
                    spells.push(Spell {
                        raised,
                        event: None,
                        until: wait.resolved_by.and_then(|by| Some(seen.get(by)?.0)),
                    });
                }
                (_, Some(spell)) if renewed_by == Some(wait.begun_by) => {
                    spell.until = Some(wait.deadline)
                }
                _ => spells.push(Spell {
                    raised,
                    event: Some(wait.begun_by),
                    until: Some(wait.deadline),
                }),
            }
            renewed_by = called_off_by;
        }
        spells
    }

    /// The wait that is running when a `keep` ends at `time`, unless the event that began it matches the absence.
    fn relapse(
        &self,
        options: &Variant,
        variant: usize,
        seen: &[Event],
        time: u64,
    ) -> Option<&Wait> {
        let Body::Wait(_, absence, _) = options.body else { return None };
        let taken = seen.partition_point(|event| event.0 <= time);
        let wait = self.wait_under_way(variant, taken, time);
        wait.filter(|wait| !among(absence, seen[wait.begun_by].1))
    }

    /// Its alerts and resolutions if no event came after those `seen`, each with the event that raises it.
    pub(super) fn paged(
        &self,
        options: &Variant,
        variant: usize,
        seen: &[Event],
    ) -> Vec<(Alert, Option<usize>)> {
        let spells = self.spells(options, variant, seen);
        let mut changes = Vec::new();
        let mut active_since = None;
        for (place, Spell { raised, event, until }) in spells.iter().enumerate() {
            let time = raised.time.saturating_add(options.delay);
            if active_since.is_none()
                && (options.delay == 0 || until.is_none_or(|until| time < until))
            {
                active_since = Some(time);
                changes.push(match options.delay {
                    0 => (raised.clone(), *event),
                    span => (Alert { time, span, ..raised.clone() }, None),
                });
            }
            if let Some(time) = until.map(|until| until.saturating_add(options.keep))
                && spells.get(place + 1).is_none_or(|next| next.raised.time > time)
            {
                let (time, event) = match self.relapse(options, variant, seen, time) {
                    None => (time, None),
                    Some(&Wait { called_off_by: Some(by), .. }) if by < seen.len() => {
                        (seen[by].0, Some(by))
                    }
                    Some(_) => continue,
                };
                changes.extend(
                    active_since.take().map(|since| (options.resolution(since, time), event)),
                );
            }
        }
        changes
    }

    pub(super) fn page(&mut self, options: &Variant, variant: usize, events: &[Event]) {
        for (last, &(now, _)) in events.iter().enumerate() {
            for (raised, event) in self.paged(options, variant, &events[..=last]) {
                if event == Some(last) {
                    self.alerts[last].push(raised);
                } else if event.is_none() && raised.time >= now {
                    let called_off_by =
                        events.get(last + 1).filter(|next| next.0 <= raised.time).map(|_| last + 1);
                    self.changes.push(Wait {
                        variant,
                        deadline: raised.time,
                        begun_by: last,
                        called_off_by,
                        resolved_by: None,
                        is_muted: false,
                        alert: called_off_by.is_none().then(|| raised.clone()),
                        raised,
                    });
                }
            }
        }
    }

    /// All that a caller may have to wake for.
    pub fn deadlines(&self) -> impl Iterator<Item = &Wait> {
        self.waits.iter().chain(&self.changes)
    }
}
