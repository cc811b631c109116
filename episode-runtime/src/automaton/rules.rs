//! When an occurrence raises an alert. Every kind of state asks these two questions.

use super::{GatePlan, Mark};

/// Whether an event at `now` ends a minimal occurrence that fits. It does so just when
/// it moves the start of the latest occurrence, from `before` to `after`.
#[inline(always)]
pub(super) fn completes(before: Mark, after: Mark, max_span: u64, now: u64) -> bool {
    (after.rank > before.rank) & (now - after.time <= max_span)
}

/// Whether a gate lets an occurrence through, `since_alert` after the variant's last alert.
/// It `overlaps` that alert if it starts at or before the alert's last event.
#[inline(always)]
pub(super) fn admits(gate: GatePlan, since_alert: u64, overlaps: bool) -> bool {
    since_alert >= gate.cooldown && (gate.overlap || !overlaps)
}
