//! Stands in for `saving.rs` where there are neither maps nor snapshots.

pub trait Storable<A> {}
impl<A, T> Storable<A> for T {}
