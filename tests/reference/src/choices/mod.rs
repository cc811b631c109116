//! Time windows in full, with absences, limits, tallies, buckets, steps that look back, latches and
//! evidence, by trying every choice of events.

mod paging;

use std::collections::BTreeSet;

use crate::{Event, Letters, among};

#[derive(Debug)]
pub struct Step {
    pub accepts: Letters,
    /// What may not come since the previous step; on a first step, within `limit` before it.
    pub barred_before: Letters,
    pub limit: Option<u64>,
    /// Its least gap, and what must hold between the letter of the previous step and its own.
    pub after: u64,
    pub relates: fn(u8, u8) -> bool,
    pub tally: Option<Tally>,
    pub bucket: Option<Bucket>,
}

#[derive(Debug)]
pub struct Bucket {
    pub capacity: u64,
    pub leak: u64,
}

#[derive(Debug)]
pub struct Tally {
    /// Otherwise the values are added up, and a count gives each the value 1.
    pub is_distinct: bool,
    /// `None` if the event does not match.
    pub value: fn(u8) -> Option<u64>,
    pub threshold: u64,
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
    /// If not, it takes the window of a group that it is a member of.
    pub has_own_window: bool,
    pub overlap: bool,
    pub cooldown: u64,
    pub every: bool,
    pub alerts: bool,
    pub latch: bool,
    /// `for` and `keep`.
    pub delay: u64,
    pub keep: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Alert {
    pub time: u64,
    pub name: &'static str,
    pub span: u64,
    pub is_resolved: bool,
    /// The places of its events in the stream.
    pub steps: Vec<usize>,
}

/// For an absence, or for a latched variant's latest occurrence to leave the window.
#[derive(Debug)]
pub struct Wait {
    pub variant: usize,
    pub deadline: u64,
    /// The event that began it, and the one that called it off.
    pub begun_by: usize,
    pub called_off_by: Option<usize>,
    /// If it makes its variant active, the event that resolves that, or one past the last.
    pub resolved_by: Option<usize>,
    /// Whether it would not alert even if it ran out.
    pub is_muted: bool,
    /// `None` if it is called off, or falls in a cooldown.
    pub alert: Option<Alert>,
    /// The alert of its occurrence, whether or not that is given.
    pub raised: Alert,
}

/// All that comes of one stream.
pub struct Outcome {
    /// By event.
    pub alerts: Vec<Vec<Alert>>,
    pub waits: Vec<Wait>,
    /// For `for` and `keep`: after each event, the deadlines that would come if no other event did.
    pub changes: Vec<Wait>,
    /// By variant and event: where the shortest run that ends there and contains it starts.
    pub starts: Vec<Vec<Option<usize>>>,
    /// The same among the occurrences that count for a group.
    member_starts: Vec<Vec<Option<usize>>>,
    /// By variant and by number of steps less one: the first and last events of each occurrence.
    prefixes: Vec<Vec<BTreeSet<Stretch>>>,
}

/// The places of a first event and a last one.
type Stretch = (usize, usize);

impl Step {
    pub fn matches(&self, letter: u8) -> bool {
        among(self.accepts, letter)
            && self.tally.as_ref().is_none_or(|tally| (tally.value)(letter).is_some())
    }

    /// The matching events among `places`; for `distinct`, the latest of each value.
    fn shown(&self, events: &[Event], places: impl Iterator<Item = usize>) -> Vec<usize> {
        let all: Vec<usize> = places.filter(|&place| self.matches(events[place].1)).collect();
        let Some(Tally { is_distinct: true, value, .. }) = self.tally else { return all };
        let is_latest = |&place: &usize| {
            !all.iter()
                .any(|&later| later > place && value(events[later].1) == value(events[place].1))
        };
        all.iter().copied().filter(is_latest).collect()
    }

    fn total(&self, events: &[Event], places: impl Iterator<Item = usize>) -> u64 {
        let amount = |place: usize| match &self.tally {
            Some(Tally { is_distinct: false, value, .. }) => value(events[place].1).unwrap_or(0),
            _ => 1,
        };
        self.shown(events, places).into_iter().map(amount).sum()
    }

    /// The level at `now` in parts of which an event adds `leak`, and whether the last event
    /// made the bucket overflow.
    fn level(&self, bucket: &Bucket, events: &[Event], now: u64) -> (u128, bool) {
        let (mut level, mut then, mut overflows) = (0_u128, 0, false);
        for &(time, _) in events.iter().filter(|event| self.matches(event.1)) {
            level = level.saturating_sub((time - then).into()) + u128::from(bucket.leak);
            overflows = level > u128::from(bucket.capacity) * u128::from(bucket.leak);
            (level, then) = (if overflows { 0 } else { level }, time);
        }
        (level.saturating_sub((now - then).into()), overflows)
    }

    /// Every event on which the step can end, if it begins with the one at `first`.
    fn lasts(&self, events: &[Event], first: usize) -> Vec<usize> {
        if let Some(bucket) = &self.bucket {
            return Vec::from_iter(
                self.level(bucket, &events[..=first], u64::MAX).1.then_some(first),
            );
        }
        let Some(tally) = &self.tally else { return vec![first] };
        let is_enough = |&last: &usize| {
            self.matches(events[last].1)
                && self.total(events, first..=last) >= tally.threshold
                && tally.limit.is_none_or(|limit| events[last].0 - events[first].0 <= limit)
        };
        (first..events.len()).filter(is_enough).collect()
    }
}

/// Visits every occurrence of every prefix of the steps.
fn each_occurrence(steps: &[Step], events: &[Event], visit: &mut dyn FnMut(&[Stretch])) {
    let lasts = |step: &Step| {
        let from = |first: usize| {
            if step.matches(events[first].1) { step.lasts(events, first) } else { Vec::new() }
        };
        (0..events.len()).map(from).collect()
    };
    choose(steps, &steps.iter().map(lasts).collect::<Vec<_>>(), events, &mut Vec::new(), visit);
}

fn choose(
    steps: &[Step],
    lasts: &[Vec<Vec<usize>>],
    events: &[Event],
    chosen: &mut Vec<Stretch>,
    visit: &mut dyn FnMut(&[Stretch]),
) {
    let Some(step) = steps.get(chosen.len()) else { return };
    let previous = chosen.last().map(|&(_, last)| last);
    for (first, &(time, _)) in events.iter().enumerate().skip(previous.map_or(0, |last| last + 1)) {
        let is_near =
            |&(earlier, _): &Event| step.limit.is_none_or(|limit| time - earlier <= limit);
        let is_barred = |&(_, letter): &Event| among(step.barred_before, letter);
        let is_allowed = match previous {
            Some(last) => {
                is_near(&events[last])
                    && time - events[last].0 >= step.after
                    && (step.relates)(events[last].1, events[first].1)
                    && !events[last + 1..first].iter().any(is_barred)
            }
            None => !events[..first].iter().any(|event| is_barred(event) && is_near(event)),
        };
        for &last in lasts[chosen.len()][first].iter().filter(|_| is_allowed) {
            chosen.push((first, last));
            visit(chosen);
            choose(steps, lasts, events, chosen, visit);
            chosen.pop();
        }
    }
}

fn steps_of(variant: &Variant) -> &'static [Step] {
    match variant.body {
        Body::Serial(steps) | Body::Wait(steps, ..) => steps,
        Body::Group(_) => &[],
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Scope {
    UpToTheEvent,
    EndingOnIt,
    /// Those up to the event that fit the variant's own window, if it has one.
    AsMember,
}

/// For each event, of the occurrences in `scope`: the latest first event, and the evidence.
fn occurrences(
    variants: &[Variant],
    variant: usize,
    events: &[Event],
    scope: Scope,
) -> Vec<Option<(usize, Vec<usize>)>> {
    let Variant { window, has_own_window, .. } = variants[variant];
    let counts = |first: usize, last: usize| {
        scope != Scope::AsMember || !has_own_window || events[last].0 - events[first].0 <= window
    };
    match variants[variant].body {
        Body::Serial(steps) | Body::Wait(steps, ..) => {
            let mut best: Vec<Option<(usize, Vec<Stretch>)>> = vec![None; events.len()];
            each_occurrence(steps, events, &mut |chosen| {
                if chosen.len() == steps.len() && counts(chosen[0].0, chosen[chosen.len() - 1].1) {
                    let occurrence = Some((
                        chosen[0].0,
                        Vec::from_iter(chosen.iter().rev().map(|&(first, last)| (last, first))),
                    ));
                    let end = chosen[chosen.len() - 1].1;
                    let places =
                        end..if scope == Scope::EndingOnIt { end + 1 } else { events.len() };
                    best[places]
                        .iter_mut()
                        .filter(|best| occurrence > **best)
                        .for_each(|best| best.clone_from(&occurrence));
                }
            });
            let evidence = |latest: Vec<Stretch>| {
                let chosen = steps.iter().zip(latest.into_iter().rev());
                chosen.flat_map(|(step, (last, first))| step.shown(events, first..=last)).collect()
            };
            best.into_iter()
                .map(|best| best.map(|(first, latest)| (first, evidence(latest))))
                .collect()
        }
        Body::Group(members) => {
            let members: Vec<_> = members
                .iter()
                .map(|&member| occurrences(variants, member, events, Scope::AsMember))
                .collect();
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
            let counted = |last: usize| at(last).filter(|&(first, _)| counts(first, last));
            (0..events.len()).map(|last| (0..=last).rev().find_map(counted)).collect()
        }
    }
}

pub fn outcome(variants: &[Variant], events: &[Event]) -> Outcome {
    let mut outcome = Outcome {
        alerts: vec![Vec::new(); events.len()],
        waits: Vec::new(),
        changes: Vec::new(),
        starts: Vec::new(),
        member_starts: Vec::new(),
        prefixes: Vec::new(),
    };
    for (variant, options) in variants.iter().enumerate() {
        let found = occurrences(variants, variant, events, Scope::UpToTheEvent);
        let starts: Vec<Option<usize>> =
            found.iter().map(|found| Some(found.as_ref()?.0)).collect();
        let mut prefixes = vec![BTreeSet::new(); steps_of(options).len()];
        each_occurrence(steps_of(options), events, &mut |chosen| {
            prefixes[chosen.len() - 1].insert((chosen[0].0, chosen[chosen.len() - 1].1));
        });
        // The last event and the time of the previous alert.
        let mut previous: Option<(usize, u64)> = None;
        let mut active_since = 0;
        let found = if options.every {
            occurrences(variants, variant, events, Scope::EndingOnIt)
        } else {
            found
        };
        // With `for` or `keep`, this only works out when it is true.
        let alerts = options.alerts && !options.is_paged();
        for (last, found) in found.into_iter().enumerate() {
            let Some((first, steps)) = found.filter(|occurrence| {
                options.every || last == 0 || starts[last - 1] < Some(occurrence.0)
            }) else {
                continue;
            };
            let (begins, ends) = (events[first].0, events[last].0);
            if ends - begins > options.window {
                continue;
            }
            let previous_time = previous.map(|(_, then)| then);
            let raised = |time: u64| Alert {
                time,
                name: options.name,
                span: time - begins,
                is_resolved: false,
                steps: steps.clone(),
            };
            let mut alert_at = |time: u64| {
                let is_dropped = !alerts
                    || previous.is_some_and(|(event, then)| {
                        !options.overlap && first <= event || time - then < options.cooldown
                    });
                previous = if is_dropped { previous } else { Some((last, time)) };
                (!is_dropped).then(|| raised(time))
            };
            let resolution = |since, time| alerts.then(|| options.resolution(since, time));
            let is_active = outcome.is_active(variant, last + 1, ends);
            let under_way = outcome
                .waits
                .iter_mut()
                .find(|wait| wait.variant == variant && wait.is_on(last + 1, ends));
            let Body::Wait(_, unwanted, limit) = options.body else {
                if let Some(earlier) = under_way {
                    (earlier.called_off_by, earlier.alert) = (Some(last), None);
                } else {
                    active_since = ends;
                    outcome.alerts[last].extend(alert_at(ends));
                }
                let deadline = begins.saturating_add(options.window);
                outcome.waits.extend(options.latch.then(|| Wait {
                    variant,
                    deadline,
                    begun_by: last,
                    called_off_by: None,
                    resolved_by: None,
                    is_muted: !alerts,
                    raised: raised(ends),
                    alert: resolution(active_since, deadline),
                }));
                continue;
            };
            if under_way.is_some() || is_active {
                continue;
            }
            let deadline = limit
                .map_or(begins.saturating_add(options.window), |limit| ends.saturating_add(limit));
            let calls_off =
                |&later: &usize| events[later].0 <= deadline && among(unwanted, events[later].1);
            let called_off_by = (last + 1..events.len()).find(calls_off);
            let alert = called_off_by.map_or_else(|| alert_at(deadline), |_| None);
            let is_muted =
                !alerts || previous_time.is_some_and(|then| deadline - then < options.cooldown);
            let resolved_by = (options.latch && called_off_by.is_none()).then(|| {
                let mut later = last + 1..events.len();
                later.find(|&later| among(unwanted, events[later].1)).unwrap_or(events.len())
            });
            if let Some(by) = resolved_by.filter(|&by| by < events.len()) {
                outcome.alerts[by].extend(resolution(deadline, events[by].0));
            }
            outcome.waits.push(Wait {
                variant,
                deadline,
                begun_by: last,
                called_off_by,
                resolved_by,
                is_muted,
                alert,
                raised: raised(deadline),
            });
        }
        if options.is_paged() && options.alerts {
            outcome.page(options, variant, events);
        }
        let as_member = occurrences(variants, variant, events, Scope::AsMember).into_iter();
        outcome.member_starts.push(as_member.map(|found| Some(found?.0)).collect());
        outcome.starts.push(starts);
        outcome.prefixes.push(prefixes);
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

fn fits(starts: &[Option<usize>], window: u64, seen: &[Event], now: u64) -> bool {
    let start = seen.len().checked_sub(1).and_then(|last| starts[last]);
    start.is_some_and(|first| now - seen[first].0 <= window)
}

impl Outcome {
    /// For a latched variant that ends in an absence.
    fn is_active(&self, variant: usize, taken: usize, now: u64) -> bool {
        let mut of_variant = self.waits.iter().filter(|wait| wait.variant == variant);
        of_variant.any(|wait| {
            wait.begun_by < taken && wait.deadline < now && wait.resolved_by >= Some(taken)
        })
    }

    pub fn wait_under_way(&self, variant: usize, taken: usize, now: u64) -> Option<&Wait> {
        self.waits.iter().find(|wait| wait.variant == variant && wait.is_on(taken, now))
    }

    /// `seen` are the events taken so far.
    pub fn holds(&self, variants: &[Variant], variant: usize, seen: &[Event], now: u64) -> bool {
        match variants[variant].body {
            _ if variants[variant].is_paged() => {
                let changes = self.paged(&variants[variant], variant, seen);
                changes
                    .iter()
                    .rfind(|(change, event)| event.is_some() || change.time < now)
                    .is_some_and(|(change, _)| !change.is_resolved)
            }
            Body::Wait(..) if variants[variant].latch => self.is_active(variant, seen.len(), now),
            Body::Wait(..) => self.wait_under_way(variant, seen.len(), now).is_some(),
            _ => fits(&self.starts[variant], variants[variant].window, seen, now),
        }
    }

    /// The steps that are done, and the value of the next if it is a tally or a bucket.
    pub fn progress(
        &self,
        variants: &[Variant],
        variant: usize,
        seen: &[Event],
        now: u64,
    ) -> (usize, Option<u64>) {
        let (steps, window) = (steps_of(&variants[variant]), variants[variant].window);
        if let Body::Group(members) = variants[variant].body {
            return (
                members
                    .iter()
                    .filter(|&&member| fits(&self.member_starts[member], window, seen, now))
                    .count(),
                None,
            );
        } else if self.wait_under_way(variant, seen.len(), now).is_some()
            || variants[variant].latch && self.holds(variants, variant, seen, now)
        {
            return (steps.len(), None);
        }
        let is_recent = |place: usize, limit: Option<u64>| {
            limit.is_none_or(|limit| now - seen[place].0 <= limit)
        };
        // The earliest event after an occurrence of so many steps that can still go on.
        let resumes = |done: usize| {
            let can_go_on = |&&(first, last): &&Stretch| {
                last < seen.len()
                    && is_recent(first, Some(window))
                    && steps.get(done).is_none_or(|next| {
                        is_recent(last, next.limit)
                            && !seen[last + 1..]
                                .iter()
                                .any(|event| among(next.barred_before, event.1))
                    })
            };
            self.prefixes[variant][done - 1]
                .iter()
                .filter(can_go_on)
                .map(|&(_, last)| last + 1)
                .min()
        };
        let (done, from) =
            (1..=steps.len()).rev().find_map(|done| Some((done, resumes(done)?))).unwrap_or((0, 0));
        let value = steps.get(done).and_then(|next| {
            if let Some(bucket) = &next.bucket {
                return Some(next.level(bucket, seen, now).0.div_ceil(bucket.leak.into()) as u64);
            }
            let tally = next.tally.as_ref()?;
            let places = (from..seen.len())
                .filter(|&place| is_recent(place, tally.limit) && is_recent(place, Some(window)));
            Some(next.total(seen, places).min(tally.threshold))
        });
        (done, value)
    }
}
