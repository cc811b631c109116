//! Time windows in full, with absences, limits and evidence, by trying every choice of events.

use crate::{Event, Letters, among};

#[derive(Debug)]
pub struct Step {
    pub accepts: Letters,
    /// What may not come since the previous step; on a first step, within `limit` before it.
    pub barred_before: Letters,
    pub limit: Option<u64>,
}

#[derive(Debug)]
pub enum Body {
    Serial(&'static [Step]),
    /// Some steps, what calls the wait off, and its limit.
    Wait(&'static [Step], Letters, Option<u64>),
    Group(&'static [usize]),
}

#[derive(Debug)]
pub struct Variant {
    pub name: &'static str,
    pub body: Body,
    pub window: u64,
    pub overlap: bool,
    pub cooldown: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Alert {
    pub time: u64,
    pub name: &'static str,
    pub span: u64,
    /// The places of its events in the stream.
    pub steps: Vec<usize>,
}

#[derive(Debug)]
pub struct Wait {
    pub variant: usize,
    pub deadline: u64,
    /// The event that began it, and the one that called it off.
    pub begun_by: usize,
    pub called_off_by: Option<usize>,
    /// Whether its deadline falls in a cooldown.
    pub is_muted: bool,
    /// `None` if it is called off, or falls in a cooldown.
    pub alert: Option<Alert>,
}

/// All that comes of one stream.
pub struct Outcome {
    /// By event.
    pub alerts: Vec<Vec<Alert>>,
    pub waits: Vec<Wait>,
    /// By variant and event: where the shortest run that ends there and contains it starts.
    pub starts: Vec<Vec<Option<usize>>>,
}

/// Visits every occurrence that extends `chosen`.
fn choose(
    steps: &[Step],
    events: &[Event],
    chosen: &mut Vec<usize>,
    visit: &mut dyn FnMut(&[usize]),
) {
    let Some(step) = steps.get(chosen.len()) else { return visit(chosen) };
    let previous = chosen.last().copied();
    for (place, &(time, letter)) in
        events.iter().enumerate().skip(previous.map_or(0, |last| last + 1))
    {
        let is_near =
            |&(earlier, _): &Event| step.limit.is_none_or(|limit| time - earlier <= limit);
        let is_barred = |&(_, letter): &Event| among(step.barred_before, letter);
        let is_allowed = match previous {
            Some(last) => is_near(&events[last]) && !events[last + 1..place].iter().any(is_barred),
            None => !events[..place].iter().any(|event| is_barred(event) && is_near(event)),
        };
        if is_allowed && among(step.accepts, letter) {
            chosen.push(place);
            choose(steps, events, chosen, visit);
            chosen.pop();
        }
    }
}

/// For each event, of the occurrences up to it: the latest first event, and the evidence.
fn occurrences(
    variants: &[Variant],
    variant: usize,
    events: &[Event],
) -> Vec<Option<(usize, Vec<usize>)>> {
    match variants[variant].body {
        Body::Serial(steps) | Body::Wait(steps, ..) => {
            let mut best: Vec<Option<(usize, Vec<usize>)>> = vec![None; events.len()];
            choose(steps, events, &mut Vec::new(), &mut |chosen| {
                for best in &mut best[chosen[chosen.len() - 1]..] {
                    let (first, evidence) = best.get_or_insert_with(|| (0, chosen.to_vec()));
                    *first = chosen[0].max(*first);
                    if chosen.iter().rev().gt(evidence.iter().rev()) {
                        evidence.copy_from_slice(chosen);
                    }
                }
            });
            best
        }
        Body::Group(members) => {
            let members: Vec<_> =
                members.iter().map(|&member| occurrences(variants, member, events)).collect();
            let at = |last: usize| {
                let all: Vec<_> =
                    members.iter().map(|member| member[last].clone()).collect::<Option<_>>()?;
                let is_used =
                    |place: &usize| all.iter().any(|(_, evidence)| evidence.contains(place));
                Some((
                    all.iter().map(|(first, _)| *first).min()?,
                    (0..=last).filter(is_used).collect(),
                ))
            };
            (0..events.len()).map(at).collect()
        }
    }
}

pub fn outcome(variants: &[Variant], events: &[Event]) -> Outcome {
    let mut outcome =
        Outcome { alerts: vec![Vec::new(); events.len()], waits: Vec::new(), starts: Vec::new() };
    for (variant, options) in variants.iter().enumerate() {
        let found = occurrences(variants, variant, events);
        let starts: Vec<Option<usize>> =
            found.iter().map(|found| Some(found.as_ref()?.0)).collect();
        // The last event and the time of the previous alert.
        let mut previous: Option<(usize, u64)> = None;
        for (last, found) in found.into_iter().enumerate() {
            let Some((first, steps)) = found else { continue };
            let (begins, ends) = (events[first].0, events[last].0);
            let is_minimal = last == 0 || starts[last - 1] < Some(first);
            if !is_minimal || ends - begins > options.window {
                continue;
            }
            let previous_time = previous.map(|(_, then)| then);
            let mut alert_at = |time: u64| {
                let is_dropped = previous.is_some_and(|(event, then)| {
                    !options.overlap && first <= event || time - then < options.cooldown
                });
                let alert =
                    Alert { time, name: options.name, span: time - begins, steps: steps.clone() };
                previous = if is_dropped { previous } else { Some((last, time)) };
                (!is_dropped).then_some(alert)
            };
            let Body::Wait(_, unwanted, limit) = options.body else {
                outcome.alerts[last].extend(alert_at(ends));
                continue;
            };
            if outcome
                .waits
                .iter()
                .any(|wait| wait.variant == variant && wait.is_on(last + 1, ends))
            {
                continue;
            }
            let deadline = limit
                .map_or(begins.saturating_add(options.window), |limit| ends.saturating_add(limit));
            let calls_off =
                |&later: &usize| events[later].0 <= deadline && among(unwanted, events[later].1);
            let called_off_by = (last + 1..events.len()).find(calls_off);
            let alert = called_off_by.map_or_else(|| alert_at(deadline), |_| None);
            let is_muted = previous_time.is_some_and(|then| deadline - then < options.cooldown);
            outcome.waits.push(Wait {
                variant,
                deadline,
                begun_by: last,
                called_off_by,
                is_muted,
                alert,
            });
        }
        outcome.starts.push(starts);
    }
    outcome
}

impl Wait {
    /// Whether it is under way after `taken` events, with the clock at `now`.
    pub fn is_on(&self, taken: usize, now: u64) -> bool {
        self.begun_by < taken
            && now <= self.deadline
            && self.called_off_by.is_none_or(|by| by >= taken)
    }
}
