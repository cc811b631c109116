//! A rule's measures. Each is saved as a queue of its node, with its window in place of a threshold.

use alloc::vec::Vec;

use super::OwnedList;
use super::queues::SavedQueue;
use crate::automaton::queued::measures::MeasuresPlan;
use crate::automaton::queued::series::{Series, Statistic, Summary};
use crate::automaton::{Automaton, State};
use crate::{Key, KeyPart};

pub(super) fn save<A: Automaton>(
    state: &impl State<A>,
    (node, plan, series): (usize, &MeasuresPlan, &[Series]),
    now: u64,
    saved: &mut Vec<SavedQueue>,
) {
    let mut slots = plan.holds_while.iter().flat_map(|plan| [node, plan.active, plan.waiting]);
    let is_under_way = slots.any(|slot| state.elapsed(now, slot).is_some());
    if !is_under_way && series.iter().all(|series| series.rows.is_empty()) {
        return;
    }
    for ((series, &window), statistic) in series.iter().zip(plan.windows).zip(plan.statistics) {
        let rows = series.rows.iter().enumerate().map(
            |(index, &(time, Summary { count, value, spread }))| {
                let numbers = match statistic {
                    Statistic::Count => Key::of(()),
                    Statistic::Deviation => Key::of((value.to_bits(), spread.to_bits())),
                    _ => Key::of(value.to_bits()),
                };
                (now - time, (index < series.folded).into(), 0, count, numbers)
            },
        );
        // A `while` has yet to be judged for the events that have left.
        let rows = rows.filter(|row| plan.holds_while.is_some() || row.0 <= window);
        saved.push((node as u16, window, OwnedList(rows.collect())));
    }
}

pub(super) fn load<'a, A: Automaton>(
    state: &mut impl State<A>,
    (node, plan): (usize, &MeasuresPlan),
    now: u64,
    mut saved: impl Iterator<Item = &'a SavedQueue>,
) -> Option<()> {
    let (all, [mut has_grown, mut has_shrunk]) = (state.queue_mut(node)?.series_mut(), [false; 2]);
    for ((series, &window), &statistic) in all.iter_mut().zip(plan.windows).zip(plan.statistics) {
        let ((_, old_window, OwnedList(rows)), mut folded) = (saved.next()?, Vec::new());
        rows.is_sorted_by(|a, b| a.0 > b.0 && a.1 >= b.1).then_some(())?;
        *series = Series::EMPTY;
        for (age, is_folded, _, count, numbers) in rows {
            let mut numbers = numbers.parts().map(|part| match part {
                KeyPart::Unsigned(bits) => f64::from_bits(bits as u64),
                _ => f64::NAN,
            });
            let [value, spread] = [(); 2].map(|()| numbers.next().unwrap_or(0.0));
            match (*is_folded > 0, Summary { count: *count, value, spread }) {
                (true, row) => folded.push((now - age, row)),
                (false, row) => series.add(now - age, row, statistic),
            }
        }
        (folded.is_empty() || !series.rows.is_empty()).then_some(())?;
        series.folded = folded.len();
        folded.into_iter().rev().for_each(|row| series.rows.push_front(row));
        series.drop_while(statistic, |time| window < *old_window && now - time > window);
        (has_grown, has_shrunk) =
            (has_grown || window > *old_window, has_shrunk || window < *old_window);
    }
    state.follow_load(node, now, [has_grown, has_shrunk]);
    Some(())
}
