//! How far a variant has come.

use core::fmt;

use crate::automaton::{Automaton, Limit, State, TallyKind};

/// How far a variant has come, which answers "why has it not fired?". Made by
/// [`Monitor::progress`](crate::Monitor::progress) and its namesakes on the maps.
///
/// `Display` gives a phrase for people, such as "1 of 2 steps, then 4 of 10 distinct".
///
/// ```
/// # use episode_runtime::{Episodes, Monitor};
/// #[derive(Episodes, Clone, Copy)]
/// #[episodes(within = 60)]
/// enum Word {
///     #[episode("abc")]
///     Abc,
/// }
///
/// let mut monitor = Monitor::<Word>::new();
/// monitor.push_at(0, b'a')?;
/// monitor.push_at(5, b'b')?;
/// assert_eq!(monitor.progress(Word::Abc).to_string(), "2 of 3 steps");
/// monitor.advance_to(61)?;
/// assert_eq!(monitor.progress(Word::Abc).steps(), 0);
/// # Ok::<(), episode_runtime::TimeError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Progress {
    done: usize,
    total: usize,
    is_group: bool,
    is_active: bool,
    pub(super) next: Next,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Next {
    #[cfg(feature = "alloc")]
    Measures(super::readings::Readings),
    Other,
    Deadline,
    Tally {
        measure: TallyKind,
        value: u64,
        threshold: u64,
    },
    Bucket {
        level: u64,
        capacity: u64,
    },
}

impl Progress {
    #[cfg(feature = "alloc")]
    pub(crate) const NONE: Self =
        Self { done: 0, total: 0, is_group: false, is_active: false, next: Next::Other };
    pub(crate) fn of<A: Automaton>(state: &impl State<A>, now: u64, variant: usize) -> Self {
        let (plan, rule) = (&A::PLAN, &A::PLAN.variants[variant]);
        let is_within =
            |slot: usize, length| state.elapsed(now, slot).is_some_and(|age| age <= length);
        let fits = |node| is_within(node, rule.max_span);
        let is_active = rule.latch.is_some() && state.holds(now, variant);
        let group =
            |done, total| Self { done, total, is_group: true, is_active, next: Next::Other };
        #[cfg(feature = "alloc")]
        if let Some(readings) = super::readings::Readings::of(state, now, variant) {
            return Self { next: Next::Measures(readings), ..group(is_active.into(), 1) };
        }
        if !rule.members.is_empty() {
            let holds = |&&member: &&u16| match plan.fitted(member.into()) {
                Some(slot) => fits(slot),
                None => plan.parts_of(member.into()).all(fits),
            };
            return group(rule.members.iter().filter(holds).count(), rule.members.len());
        } else if let episodes @ 2.. = plan.targets[variant].len() {
            return group(plan.ends_of(variant).filter(|&end| fits(end)).count(), episodes);
        }

        let path = || plan.ends_of(variant).flat_map(|end| plan.path(end));
        let total = path().count();
        let serial = |done, next| Self { done, total, is_group: false, is_active, next };
        let is_waiting = rule.wait.is_some_and(|wait| match rule.latch {
            Some(latch) if latch.lapses => {
                state.elapsed(now, latch.changing.into()).is_some()
                    && is_within(wait.slot.into(), rule.max_span)
            }
            Some(_) => state.elapsed(now, wait.slot.into()).is_some(),
            None => state.holds(now, variant),
        });
        if is_active || is_waiting {
            return serial(total, if is_active { Next::Other } else { Next::Deadline });
        }
        let queued = |node: usize, max_age: u64| {
            let mut total = 0;
            state.each_queue(|other, queue| {
                total += if other == node {
                    queue.total_within([rule.max_span, max_age], now)
                } else {
                    0
                };
            });
            total
        };
        let (mut done, mut next) = (total, None);
        for node in path() {
            let can_go_on = |next: usize| match (plan.nodes[next].limit, plan.nodes[next].look) {
                // The latest start may have come too long ago, and the latest event may start too early.
                (Some(Limit { length, .. }), Some(look)) if !look.starts_rise => {
                    queued(next, length) > 0
                }
                (gap, _) => gap.is_none_or(|Limit { slot, length }| is_within(slot.into(), length)),
            };
            if fits(node) && next.is_none_or(can_go_on) {
                break;
            }
            (done, next) = (done - 1, Some(node));
        }
        let tally = next.and_then(|node| {
            if let Some(bucket) = plan.nodes[node].bucket {
                let level = state.level(now, node).min(bucket.capacity);
                return Some(Next::Bucket { level, capacity: bucket.capacity });
            }
            let tally = plan.nodes[node].tally?;
            let value = queued(node, tally.max_stretch).min(tally.threshold);
            Some(Next::Tally { measure: tally.measure, value, threshold: tally.threshold })
        });
        serial(done, tally.unwrap_or(Next::Other))
    }

    /// The number of steps in the longest prefix that still fits the window, or for a group
    /// the number of members that do.
    ///
    /// Barred steps are not counted. `[STEP; 3]` is three steps, and a tally or a bucket is one. A prefix
    /// no longer counts once a barred event has ended it, or once the limit on the gap after
    /// it has run out. A variant that waits for a deadline, or is active, has all its steps.
    #[must_use]
    pub fn steps(&self) -> usize {
        self.done
    }

    /// If the next step is a tally, its value so far, and at most its threshold. If it is a
    /// bucket, its level, rounded up.
    #[must_use]
    pub fn tally(&self) -> Option<u64> {
        match self.next {
            Next::Tally { value, .. } | Next::Bucket { level: value, .. } => Some(value),
            _ => None,
        }
    }
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let noun = if self.is_group { "member" } else { "step" };
        let plural = if self.total == 1 { "" } else { "s" };
        match self.next {
            #[cfg(feature = "alloc")]
            Next::Measures(readings) => write!(f, "{readings:?}")?,
            _ => write!(f, "{} of {} {noun}{plural}", self.done, self.total)?,
        }
        match self.next {
            Next::Bucket { level, capacity } => write!(f, ", then level {level} of {capacity}"),
            Next::Deadline => f.write_str(", then waiting"),
            Next::Tally { measure, value, threshold } => {
                let what = match measure {
                    TallyKind::Count => "counted",
                    TallyKind::Distinct => "distinct",
                    TallyKind::Sum => "summed",
                };
                write!(f, ", then {value} of {threshold} {what}")
            }
            _ => f.write_str(if self.is_active { ", and active" } else { "" }),
        }
    }
}
