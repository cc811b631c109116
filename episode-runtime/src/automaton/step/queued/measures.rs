//! The step rule for measures.
//!
//! Such a rule is one node with a [`Series`] for each measure. A `while` is a latch that waits for ever
//! while its condition holds. Its node's slot has the event that began its first window, and its slot of
//! `Role::Reached` the time at which it was loaded, each until the rule has been judged for that.

use alloc::vec::Vec;

use super::queue::{EmptyQueue, Queue, Queued};
use super::series::{Series, Statistic, Summary};
use crate::Key;
use crate::automaton::step::latch::Latch;
use crate::automaton::step::waits::expect_deadline;
use crate::automaton::{
    Automaton, Cells, Due, Mark, NodePlan, Observer, Optional, Outbox, Queues, RawAlert, Related,
    Step, Timed, Zero, longest,
};

/// The most measures of one rule. The macro checks the same.
pub(crate) const MOST: usize = 8;
/// Beyond this many rows, events within this part of the window may share one.
const EXACT_ROWS: u64 = 500;

/// All but `condition` are by measure.
#[derive(Debug)]
pub struct MeasuresPlan {
    pub variant: u16,
    pub names: &'static [&'static str],
    pub statistics: &'static [Statistic],
    pub windows: &'static [u64],
    pub tests: &'static [u32],
    /// That of a `while`.
    pub condition: Option<fn(&[f64; MOST]) -> bool>,
}

#[inline(always)]
pub(crate) const fn measures_of<A: Automaton>(node: usize) -> Option<&'static MeasuresPlan> {
    if node < A::MEASURES.len() { A::MEASURES[node] } else { None }
}

impl MeasuresPlan {
    #[inline(always)]
    pub(crate) fn read(&self, series: &[Series]) -> [f64; MOST] {
        let (mut values, empty) = ([0.0; MOST], Series::EMPTY);
        for (index, &statistic) in self.statistics.iter().enumerate() {
            values[index] = series.get(index).unwrap_or(&empty).read(statistic);
        }
        values
    }

    /// Drops the events whose last moment in the window `has_passed`.
    #[inline(always)]
    pub(crate) fn expire(&self, series: &mut [Series], has_passed: impl Fn(u64) -> bool) {
        for ((series, &statistic), &window) in
            series.iter_mut().zip(self.statistics).zip(self.windows)
        {
            series.drop_while(statistic, |time| has_passed(time.saturating_add(window)));
        }
    }

    /// When the first window ends, and when the state was loaded, if the rule is still to be judged then.
    #[inline(always)]
    fn appointments(&self, cells: &impl Cells, node: usize, plan: &NodePlan) -> [(usize, u64); 2] {
        let time = |slot, length| match cells.get(slot) {
            mark if mark.is_set() => (slot, mark.time.saturating_add(length)),
            _ => (slot, u64::MAX),
        };
        [time(node, longest(self.windows)), time(plan.reached.map_or(node, usize::from), 0)]
    }

    /// When a `while` must next be judged with no event.
    #[inline(always)]
    fn next_judgement(
        &self,
        cells: &impl Cells,
        node: usize,
        plan: &NodePlan,
        series: &[Series],
    ) -> u64 {
        let [(_, first_window), (_, loaded)] = self.appointments(cells, node, plan);
        let leaves = series.iter().zip(self.windows).map(|(series, &window)| {
            series.rows.front().map_or(u64::MAX, |row| row.0.saturating_add(window))
        });
        leaves.fold(first_window.min(loaded), u64::min)
    }

    #[inline(always)]
    fn judge<A: Automaton>(
        &self,
        cells: &mut impl Cells,
        (node, series): (usize, &[Series]),
        (time, is_event): (u64, bool),
        observer: &mut impl Observer,
    ) {
        if let Some(condition) = self.condition.filter(|_| !cells.get(node).is_set()) {
            turn::<A>(
                cells,
                self.variant.into(),
                condition(&self.read(series)),
                (time, is_event),
                observer,
            );
        }
    }

    /// Whether every new key would alert, were it not for a first window.
    #[inline(always)]
    fn has_first_window(&self) -> bool {
        self.condition.is_some_and(|condition| condition(&self.read(&[])))
    }
}

/// Tells a `while`'s latch whether it is true from `time` on.
#[inline(always)]
fn turn<A: Automaton>(
    cells: &mut impl Cells,
    variant: usize,
    is_true: bool,
    (time, is_event): (u64, bool),
    observer: &mut impl Observer,
) {
    let Some(wait) = A::PLAN.variants[variant].wait.map(|wait| usize::from(wait.slot)) else {
        return;
    };
    let Some(latch) = A::PLAN.latch(variant).filter(|_| cells.get(wait).is_set() != is_true) else {
        return;
    };
    let (mark, changing) = (Mark { time, sequence: 1 }, usize::from(latch.changing));
    let is_changing = is_true != cells.get(latch.slot.into()).is_set();
    cells.set_if(true, wait, if is_true { mark } else { Mark::ZERO });
    cells.set_if(true, changing, if is_changing { mark } else { Mark::ZERO });
    observer.cleared(changing);
    let Some(latch) = Latch::of::<A>(cells, variant).filter(|_| is_changing) else { return };
    if latch.length() > 0 {
        expect_deadline(cells, time.saturating_add(latch.length()));
    }
    if is_true && is_event {
        observer.reached(changing, None);
    }
    if latch.length() == 0 {
        latch.change::<A>(cells, variant, observer);
    }
}

/// A `while` can change any number of times in one call.
impl Outbox for Vec<RawAlert> {
    const EMPTY: Self = Self::new();

    fn make_room(&mut self, alerts: usize) {
        self.resize(self.len().max(alerts), RawAlert::ZERO);
    }
}

/// The series of one rule, in an array or a `Vec`.
#[derive(Clone)]
pub struct Measures<S> {
    series: S,
    /// What `where` has said of the event that is about to be taken.
    is_met: bool,
}

pub type InlineMeasures<const N: usize> = Measures<[Series; N]>;

impl<const N: usize> EmptyQueue for InlineMeasures<N> {
    const EMPTY: Self = Self { series: [Series::EMPTY; N], is_met: false };
}

impl Measures<Vec<Series>> {
    pub(super) fn new(plan: &MeasuresPlan) -> Self {
        Self { series: alloc::vec![Series::EMPTY; plan.windows.len()], is_met: false }
    }
}

/// It shows no events one by one, as the other queues do.
impl<S: AsRef<[Series]> + AsMut<[Series]>> Queue for Measures<S> {
    #[inline(always)]
    fn len(&self) -> usize {
        self.series().iter().map(|series| series.rows.len()).sum()
    }

    fn get(&self, _: u32) -> Option<Queued> {
        None
    }

    fn pop(&mut self) -> Option<u32> {
        None
    }

    fn renumber(&mut self, _: &mut dyn FnMut(u64) -> u64) {}

    fn restore(&mut self, _: &NodePlan, _: Queued, _: &Key) -> bool {
        false
    }

    #[inline(always)]
    fn series(&self) -> &[Series] {
        self.series.as_ref()
    }

    #[inline(always)]
    fn series_mut(&mut self) -> &mut [Series] {
        self.series.as_mut()
    }
}

impl<S: AsMut<[Series]>> Measures<S> {
    /// Runs the user's code, before any of the event's moves is made.
    #[inline(always)]
    pub fn run_where<A: Automaton>(
        &mut self,
        passed: bool,
        node: usize,
        now: u64,
        event: &impl Related<A>,
    ) {
        if passed && let Some(plan) = measures_of::<A>(node) {
            plan.expire(self.series.as_mut(), |end| end < now);
            self.is_met = event.meets(plan.variant, &plan.read(self.series.as_mut()));
        }
    }
}

impl<A: Automaton, C: Cells, O: Observer> Step<'_, A, C, O> {
    /// The move of the step before `where`.
    #[inline(always)]
    pub fn meet(&mut self, passed: bool, node: usize, measures: &mut Measures<impl Sized>) {
        if passed
            && measures.is_met
            && let Some(plan) = measures_of::<A>(node)
        {
            self.observer.reached(node, None);
            self.conclude_from(plan.variant.into(), self.event);
            self.observer.cleared(node);
        }
    }

    /// Adds the event to one measure.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn sample(
        &mut self,
        passed: bool,
        node: usize,
        index: usize,
        measures: &mut Measures<impl AsMut<[Series]>>,
    ) {
        let (true, Some(plan)) = (passed, measures_of::<A>(node)) else { return };
        let (series, now) = (measures.series.as_mut(), self.event.time);
        let (statistic, window) = (plan.statistics[index], plan.windows[index]);
        if let Some(wait) = A::PLAN.variants[usize::from(plan.variant)].wait {
            let is_new = series.iter().all(|series| series.rows.is_empty())
                && !self.cells.get(wait.slot.into()).is_set()
                && !self.cells.get(node).is_set();
            self.cells.set_if(is_new && plan.has_first_window(), node, self.event);
            self.expect_deadline(now.saturating_add(window));
        } else {
            plan.expire(series, |end| end < now);
        }
        if series.iter().any(|series| series.rows.len() as u64 > EXACT_ROWS) {
            share_newest_row(series, plan.windows, window, now);
        }
        let value = self.values.get().map_or(0, |values| values.operand(plan.tests[index]).amount);
        series[index].add(
            now,
            Summary { count: 1, value: f64::from_bits(value), spread: 0.0 },
            statistic,
        );
    }

    /// Follows all the samples of an event.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn judge(
        &mut self,
        passed: bool,
        node: usize,
        measures: &mut Measures<impl AsRef<[Series]>>,
    ) {
        if passed && let Some(plan) = measures_of::<A>(node) {
            plan.judge::<A>(
                self.cells,
                (node, measures.series.as_ref()),
                (self.event.time, true),
                self.observer,
            );
        }
    }
}

/// Moves the newest row of the measures with this window up to `now`, if they are busy and it is recent.
/// They move together, so that its events still leave them all at once.
#[inline]
fn share_newest_row(series: &mut [Series], windows: &[u64], window: u64, now: u64) {
    let (mut newest, mut most_rows, step) = (0, 0, (window / EXACT_ROWS).max(1));
    for (series, _) in series.iter().zip(windows).filter(|&(_, &other)| other == window) {
        newest = newest.max(series.rows.back().map_or(0, |row| row.0));
        most_rows = most_rows.max(series.rows.len() as u64);
    }
    if most_rows > EXACT_ROWS && newest >= now - now % step {
        let siblings = series.iter_mut().zip(windows).filter(|&(_, &other)| other == window);
        let rows = siblings.filter_map(|(series, _)| series.rows.back_mut());
        rows.filter(|row| row.0 == newest).for_each(|row| row.0 = now);
    }
}

impl<C: Cells, Q> Timed<C, Q> {
    /// Visits each `while` that must be judged at some time.
    #[inline(always)]
    pub(crate) fn each_judgement<A: Automaton>(&self, mut visit: impl FnMut(Due))
    where
        Q: Queues<A>,
    {
        if const { A::MEASURES.is_empty() } {
            return;
        }
        self.queues.each(
            #[inline(always)]
            |node, queue| {
                if let Some(plan @ MeasuresPlan { condition: Some(_), .. }) = measures_of::<A>(node)
                    && let deadline =
                        plan.next_judgement(&self.cells, node, &A::PLAN.nodes[node], queue.series())
                    && deadline < u64::MAX
                {
                    visit(Due { deadline, variant: plan.variant });
                }
            },
        );
    }

    /// Judges a `while` if that is what is `due`. It comes before a `for` or a `keep` that ends at the same time.
    #[inline(always)]
    pub(crate) fn judge_if_due<A: Automaton>(
        &mut self,
        due: Due,
        observer: &mut impl Observer,
    ) -> bool
    where
        Q: Queues<A>,
    {
        let (Self { cells, queues }, mut is_due) = (self, false);
        queues.each_mut(
            #[inline(always)]
            |node, queue| {
                if let Some(plan) =
                    measures_of::<A>(node).filter(|plan| plan.variant == due.variant)
                    && plan.next_judgement(cells, node, &A::PLAN.nodes[node], queue.series())
                        <= due.deadline
                {
                    is_due = true;
                    plan.expire(queue.series_mut(), |end| end <= due.deadline);
                    for (slot, time) in plan.appointments(cells, node, &A::PLAN.nodes[node]) {
                        cells.set_if(time <= due.deadline, slot, Mark::ZERO);
                    }
                    plan.judge::<A>(cells, (node, queue.series()), (due.deadline, false), observer);
                }
            },
        );
        is_due
    }

    /// A map's clock may have passed judgements that nobody has asked for yet. If so, this is the state
    /// after them, and whether they gave an alert.
    #[inline(always)]
    pub(crate) fn judged<A: Automaton>(&self, now: u64) -> Option<(Self, bool)>
    where
        Q: Queues<A>,
    {
        let mut is_behind = false;
        self.each_judgement::<A>(|due| is_behind |= due.deadline < now);
        is_behind.then(|| {
            crate::__private::outline(|| {
                let (mut ahead, mut has_alerted) = (self.clone(), HasAlerted(false));
                ahead.end_waits::<A>(now, &mut has_alerted);
                (ahead, has_alerted.0)
            })
        })
    }

    /// Whether a `while` is in its first window.
    #[inline(always)]
    pub(crate) fn is_in_first_window<A: Automaton>(&self) -> bool
    where
        Q: Queues<A>,
    {
        let mut is_in = false;
        self.queues.each(|node, _| {
            is_in |= measures_of::<A>(node).is_some() && self.cells.get(node).is_set()
        });
        is_in
    }

    /// Whether an event in a queue can still change an alert.
    #[inline(always)]
    pub(crate) fn has_live_queue<A: Automaton>(&self, now: u64) -> bool
    where
        Q: Queues<A>,
    {
        let mut is_live = false;
        self.queues.each(|node, queue| {
            let windows = measures_of::<A>(node).map_or(&[][..], |plan| plan.windows);
            is_live = is_live || queue.is_live(&A::PLAN.nodes[node], windows, now);
        });
        is_live
    }

    /// Has a `while` judged anew at `now`, since its condition may have changed.
    pub(crate) fn follow_load<A: Automaton>(
        &mut self,
        node: usize,
        now: u64,
        [has_grown, has_shrunk]: [bool; 2],
    ) {
        let Some(plan) = measures_of::<A>(node) else { return };
        let (cells, variant) = (&mut self.cells, &A::PLAN.variants[usize::from(plan.variant)]);
        let (Some(latch), Some(wait), Some(loaded)) =
            (variant.latch, variant.wait, A::PLAN.nodes[node].reached)
        else {
            return;
        };
        let (mark, first) = (Mark { time: now, sequence: 1 }, cells.get(node));
        cells.set_if(!cells.get(loaded.into()).is_set(), loaded.into(), mark);
        let time = first.time.max(now.saturating_sub(longest(plan.windows)));
        cells.set_if(has_shrunk && first.is_set(), node, Mark { time, ..first });
        if has_grown && !cells.get(latch.slot.into()).is_set() && plan.has_first_window() {
            cells.set_if(true, node, mark);
            cells.set_if(true, wait.slot.into(), Mark::ZERO);
            cells.set_if(true, latch.changing.into(), Mark::ZERO);
        }
    }
}

struct HasAlerted(bool);

impl Observer for HasAlerted {
    fn overdue(&mut self, _: RawAlert, _: usize) {
        self.0 = true;
    }
}
