//! Containers that know nothing of episodes. All of them need `alloc`.

mod arena;
mod ranking;
mod shards;
mod slab;

pub(crate) use arena::Arena;
pub(crate) use ranking::{Priority, Ranking};
pub(crate) use shards::{Place, Shards, insert_thriftily};
pub(crate) use slab::Slab;
