//! The step rule for measures.
//!
//! Such a rule is one node with a [`Series`] for each measure. A `while` is a latch that waits for ever
//! while its condition holds.

use alloc::vec::Vec;

use super::queue::{EmptyQueue, Queue};
use super::series::{Series, Statistic, Summary};
use crate::automaton::{Automaton, Cells, Observer, Optional, Related, Step};

/// The most measures of one rule. The macro checks the same.
pub(crate) const MOST: usize = 8;
/// Beyond this many rows, events within this part of the window may share one.
const EXACT_ROWS: u64 = 500;

/// The lists are by measure.
#[derive(Debug)]
pub struct MeasuresPlan {
    pub variant: u16,
    pub names: &'static [&'static str],
    pub statistics: &'static [Statistic],
    pub windows: &'static [u64],
    pub tests: &'static [u32],
    pub holds_while: Option<super::judging::WhilePlan>,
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

    /// Drops the events that have left by the time that the clock reaches `now`.
    #[inline(always)]
    pub(crate) fn expire(&self, series: &mut [Series], now: u64) {
        for (index, series) in series.iter_mut().enumerate() {
            series.drop_while(self.statistics[index], |time| {
                now.saturating_sub(time) > self.windows[index]
            });
        }
    }

    /// Moves the newest row of the measures with this window up to `now`, if they are busy and it is
    /// recent. They move together, so that its events still leave them all at once.
    #[inline]
    fn share_newest_row(&self, series: &mut [Series], window: u64, now: u64) {
        let siblings = || (0..self.windows.len()).filter(|&index| self.windows[index] == window);
        let newest = siblings().filter_map(|index| Some(series[index].rows.back()?.0)).max();
        let is_busy = siblings().any(|index| series[index].rows.len() as u64 > EXACT_ROWS);
        if is_busy && newest >= Some(now - now % (window / EXACT_ROWS).max(1)) {
            for index in siblings() {
                let row = series[index].rows.back_mut().filter(|row| Some(row.0) == newest);
                row.into_iter().for_each(|row| row.0 = now);
            }
        }
    }
}

/// The series of one rule, in an array or a `Vec`. It shows no events one by one, as other queues do.
#[derive(Clone)]
pub struct Measures<S> {
    pub(super) series: S,
    /// What `where` has said of the event that is about to be taken.
    pub(super) is_met: bool,
}

pub type InlineMeasures<const N: usize> = Measures<[Series; N]>;

pub trait AllSeries: AsRef<[Series]> + AsMut<[Series]> {}
impl AllSeries for Vec<Series> {}
impl<const N: usize> AllSeries for [Series; N] {}

impl<const N: usize> EmptyQueue for InlineMeasures<N> {
    const EMPTY: Self = Self { series: [Series::EMPTY; N], is_met: false };
}

impl<S: AllSeries> Queue for Measures<S> {
    #[inline(always)]
    fn len(&self) -> usize {
        self.series().iter().map(|series| series.rows.len()).sum()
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

impl<S: AllSeries> Measures<S> {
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
            plan.expire(self.series_mut(), now);
            self.is_met = event.meets(plan.variant, &plan.read(self.series()));
        }
    }
}

impl<A: Automaton, C: Cells, O: Observer> Step<'_, A, C, O> {
    /// Follows all the samples of an event: it judges a `while`, or alerts if the event has met `where`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn judge(&mut self, passed: bool, node: usize, queue: &mut Measures<impl AllSeries>) {
        let (true, Some(plan)) = (passed, measures_of::<A>(node)) else { return };
        if plan.holds_while.is_some() {
            plan.judge::<A>(self.cells, queue.series(), (self.event.time, true), self.observer);
        } else if queue.is_met {
            self.observer.reached(node, None);
            self.conclude_from(plan.variant.into(), self.event);
            self.observer.cleared(node);
        }
    }

    /// Adds the event to the measure with an index.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn sample(&mut self, passed: bool, node: usize, index: usize, queue: &mut impl Queue) {
        let (true, Some(plan)) = (passed, measures_of::<A>(node)) else { return };
        let (series, now, window) = (queue.series_mut(), self.event.time, plan.windows[index]);
        if plan.holds_while.is_none() {
            plan.expire(series, now);
        } else if plan.is_new(self.cells, series) {
            plan.restart_first_window(self.cells, self.event);
        }
        if plan.holds_while.is_some() {
            self.expect_deadline(now.saturating_add(window));
        }
        if series.iter().any(|series| series.rows.len() as u64 > EXACT_ROWS) {
            plan.share_newest_row(series, window, now);
        }
        let bits = self.values.get().map_or(0, |values| values.operand(plan.tests[index]).amount);
        let event = Summary { count: 1, value: f64::from_bits(bits), spread: 0.0 };
        series[index].add(now, event, plan.statistics[index]);
    }
}
