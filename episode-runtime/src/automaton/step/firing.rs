//! When an occurrence raises an alert.

use crate::automaton::{Automaton, Cells, GatePlan, Mark};

/// Whether an event at `now` ends a minimal occurrence that fits. It does so just when
/// it moves the start of the latest occurrence, from `before` to `after`.
#[inline(always)]
pub(crate) fn completes(before: Mark, after: Mark, max_span: u64, now: u64) -> bool {
    (after.sequence > before.sequence) & (now - after.time <= max_span)
}

/// Whether a gate lets an occurrence through, `since_alert` after the variant's last alert.
/// It `overlaps` that alert if it starts at or before the alert's last event.
#[inline(always)]
pub(crate) fn admits(gate: GatePlan, since_alert: u64, overlaps: bool) -> bool {
    since_alert >= gate.cooldown && (gate.overlap || !overlaps)
}

/// Whether the variant's options would let an occurrence through.
#[inline(always)]
pub(super) fn is_admitted<A: Automaton>(
    cells: &impl Cells,
    variant: usize,
    start: Mark,
    end: u64,
) -> bool {
    let plan = &A::PLAN.variants[variant];
    (const { A::PLAN.alerts_as_usual() } || plan.alerts)
        && plan.gate.is_none_or(|gate| {
            let previous = cells.get(gate.slot.into());
            !previous.is_set()
                || admits(
                    gate,
                    end.saturating_sub(previous.time),
                    start.sequence <= previous.sequence,
                )
        })
}

/// Decides whether the occurrence alerts, and records the alert if it does.
#[inline(always)]
pub(super) fn admit<A: Automaton>(
    cells: &mut impl Cells,
    variant: usize,
    start: Mark,
    end: Mark,
) -> bool {
    let admitted = is_admitted::<A>(cells, variant, start, end.time);
    if let Some(gate) = A::PLAN.variants[variant].gate {
        cells.set_if(admitted, gate.slot.into(), end);
    }
    admitted
}
