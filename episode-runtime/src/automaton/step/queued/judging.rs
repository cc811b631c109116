//! When a `while` is judged, and what that does to its latch.

use alloc::vec::Vec;

use super::measures::{MOST, MeasuresPlan, measures_of};
use super::series::Series;
use crate::automaton::step::latch::Latch;
use crate::automaton::step::waits::expect_deadline;
use crate::automaton::{
    Automaton, Cells, Due, Mark, Observer, Outbox, Queues, RawAlert, Timed, Zero, longest,
};

/// The condition of a `while`, and the slots that it uses.
#[derive(Debug)]
pub struct WhilePlan {
    pub condition: fn(&[f64; MOST]) -> bool,
    /// When its first window began, and when it was loaded. Each is set until it has been judged for that.
    pub first_window: usize,
    pub loaded: usize,
    /// Those of its latch. It is true while it waits.
    pub waiting: usize,
    pub active: usize,
    pub changing: usize,
}

/// A `while` can change any number of times in one call.
impl Outbox for Vec<RawAlert> {
    const EMPTY: Self = Self::new();

    fn make_room(&mut self, alerts: usize) {
        self.resize(self.len().max(alerts), RawAlert::ZERO);
    }
}

impl MeasuresPlan {
    /// Whether the rule has nothing under way.
    #[inline(always)]
    pub(crate) fn is_new(&self, cells: &impl Cells, series: &[Series]) -> bool {
        let slots = self.holds_while.iter().flat_map(|plan| [plan.waiting, plan.first_window]);
        series.iter().all(|series| series.rows.is_empty())
            && !{ slots }.any(|slot| cells.get(slot).is_set())
    }

    /// Does nothing if the rule is active, or is false with no events and so has no first window.
    #[inline(always)]
    pub(crate) fn restart_first_window(&self, cells: &mut impl Cells, start: Mark) {
        let Some(plan) = &self.holds_while else { return };
        if !cells.get(plan.active).is_set() && (plan.condition)(&self.read(&[])) {
            cells.set_if(true, plan.first_window, start);
            cells.set_if(true, plan.waiting, Mark::ZERO);
            cells.set_if(true, plan.changing, Mark::ZERO);
        }
    }

    /// Has a `while` judged anew at `now`, since its condition may have changed, and so may a window.
    pub(crate) fn follow_load(&self, cells: &mut impl Cells, now: u64, [grew, shrank]: [bool; 2]) {
        let Some(plan) = &self.holds_while else { return };
        let (mark, first) = (Mark { time: now, sequence: 1 }, cells.get(plan.first_window));
        cells.set_if(!cells.get(plan.loaded).is_set(), plan.loaded, mark);
        let time = first.time.max(now.saturating_sub(longest(self.windows)));
        cells.set_if(shrank && first.is_set(), plan.first_window, Mark { time, ..first });
        if grew {
            self.restart_first_window(cells, mark);
        }
    }

    /// The slots for which a `while` is still to be judged, and when.
    #[inline(always)]
    fn appointments(&self, plan: &WhilePlan, cells: &impl Cells) -> [(usize, u64); 2] {
        [(plan.first_window, longest(self.windows)), (plan.loaded, 0)].map(|(slot, length)| {
            let mark = cells.get(slot);
            (slot, if mark.is_set() { mark.time.saturating_add(length) } else { u64::MAX })
        })
    }

    /// When a `while` must next be judged with no event.
    #[inline(always)]
    fn next_due(&self, cells: &impl Cells, series: &[Series]) -> Option<Due> {
        let [(_, first_window), (_, loaded)] = self.appointments(self.holds_while.as_ref()?, cells);
        let leaves = series.iter().zip(self.windows).map(|(series, &window)| {
            series.rows.front().map_or(u64::MAX, |row| row.0.saturating_add(window))
        });
        let deadline = leaves.fold(first_window.min(loaded), u64::min);
        (deadline < u64::MAX).then_some(Due { deadline, variant: self.variant })
    }

    /// Tells the latch whether the rule is true from `time` on.
    #[inline(always)]
    pub(super) fn judge<A: Automaton>(
        &self,
        cells: &mut impl Cells,
        series: &[Series],
        (time, is_event): (u64, bool),
        observer: &mut impl Observer,
    ) {
        let Some(plan) = &self.holds_while else { return };
        let (was_true, mark) = (cells.get(plan.waiting).is_set(), Mark { time, sequence: 1 });
        if cells.get(plan.first_window).is_set() || (plan.condition)(&self.read(series)) == was_true
        {
            return;
        }
        let (is_changing, variant) =
            (was_true == cells.get(plan.active).is_set(), self.variant.into());
        cells.set_if(true, plan.waiting, if was_true { Mark::ZERO } else { mark });
        cells.set_if(true, plan.changing, if is_changing { mark } else { Mark::ZERO });
        observer.cleared(plan.changing);
        let Some(latch) = Latch::of::<A>(cells, variant).filter(|_| is_changing) else { return };
        if is_event && !was_true {
            observer.reached(plan.changing, None);
        }
        match latch.length() {
            0 => latch.change::<A>(cells, variant, observer),
            length => expect_deadline(cells, time.saturating_add(length)),
        }
    }
}

/// The first judgement that any `while` of a state is waiting for.
#[inline(always)]
pub(crate) fn first_due<A: Automaton>(state: &Timed<impl Cells, impl Queues<A>>) -> Option<Due> {
    let mut first = Due::LAST;
    if const { !A::MEASURES.is_empty() } {
        state.queues.each(|node, queue| {
            let due =
                measures_of::<A>(node).and_then(|plan| plan.next_due(&state.cells, queue.series()));
            first = first.min(due.unwrap_or(Due::LAST));
        });
    }
    (first < Due::LAST).then_some(first)
}

/// Judges a `while` if that is what is `due`. It comes before a `for` or a `keep` that ends at the same time.
#[inline(always)]
pub(crate) fn judge_if_due<A: Automaton>(
    Timed { cells, queues }: &mut Timed<impl Cells, impl Queues<A>>,
    due: Due,
    observer: &mut impl Observer,
) -> bool {
    let mut is_due = false;
    queues.each_mut(|node, queue| {
        if let Some(plan @ MeasuresPlan { holds_while: Some(slots), .. }) = measures_of::<A>(node)
            && plan.next_due(cells, queue.series()) == Some(due)
        {
            is_due = true;
            plan.expire(queue.series_mut(), due.deadline + 1);
            for (slot, time) in plan.appointments(slots, cells) {
                cells.set_if(time <= due.deadline, slot, Mark::ZERO);
            }
            plan.judge::<A>(cells, queue.series(), (due.deadline, false), observer);
        }
    });
    is_due
}

/// A map's clock may have passed judgements that nobody has asked for yet. If so, this is the state
/// after them, and whether they gave an alert.
#[inline(always)]
pub(crate) fn ahead<A: Automaton, C: Cells, Q: Queues<A>>(
    state: &Timed<C, Q>,
    now: u64,
) -> Option<(Timed<C, Q>, bool)> {
    first_due::<A>(state).filter(|due| due.deadline < now)?;
    let (mut ahead, mut has_alerted) = (state.clone(), false);
    crate::__private::outline(|| ahead.end_waits::<A>(now, &mut has_alerted));
    Some((ahead, has_alerted))
}

impl Observer for bool {
    fn overdue(&mut self, _: RawAlert, _: usize) {
        *self = true;
    }
}
