//! Stands in for `values.rs` without an allocator, where no rule has a key or a tally.

#[derive(Clone)]
pub struct Values;

crate::automaton::present!(impl for Values = Self);

impl Values {
    pub(crate) fn clear(&mut self) {}
}
