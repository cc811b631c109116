//! Going on after a time in which nothing could be heard.

use crate::automaton::queued::measures::measures_of;
use crate::automaton::{Automaton, Cells, Mark, Queues, Role, Timed, longest};

/// Sources need a moment to find the program again.
const GRACE: u64 = 60_000_000_000;

/// Concludes no absence from the outage. Every deadline before `saved` has been met.
pub fn skip<A: Automaton>(state: &mut Timed<impl Cells, impl Queues<A>>, [saved, now]: [u64; 2]) {
    let (Timed { cells, queues }, outage, mut marks) = (state, now - saved, alloc::vec::Vec::new());
    // Moves a start on, so that it has the time that it had left, the outage and the grace.
    let extended = |began: Mark, length: u64| {
        let used = if began.is_set() { length.min(saved - began.time) } else { length };
        let time = now.saturating_sub(used.saturating_sub(outage.saturating_add(GRACE)));
        Mark { time, sequence: began.sequence.max(1) }
    };
    cells.each::<A>(0, |slot, mark| marks.push((slot, mark)));
    for (slot, mark) in marks {
        if let Role::Unwanted(_) = A::PLAN.role(slot) {
            cells.set_if(true, slot, Mark { time: mark.time + outage, ..mark });
        } else if let Role::Waiting(variant) = A::PLAN.role(slot)
            && let plan = &A::PLAN.variants[usize::from(variant)]
            && plan.latch.is_none_or(|latch| !latch.lapses)
        {
            let limit = plan.wait.and_then(|wait| wait.limit);
            let (slot, length) =
                limit.map_or((slot, plan.max_span), |end| (end.slot.into(), end.length));
            cells.set_if(true, slot, extended(cells.get(slot), length));
        }
    }
    queues.each(|node, queue| {
        if let Some(plan) =
            measures_of::<A>(node).filter(|plan| !plan.is_new(cells, queue.series()))
        {
            plan.restart_first_window(cells, extended(cells.get(node), longest(plan.windows)));
        }
    });
}
