//! Containers that know nothing of episodes. All of them need `alloc`.

mod arena;
mod shards;
mod slab;
mod time_queue;

pub(crate) use arena::Arena;
pub(crate) use shards::{Hashed, Place, Shards, insert_thriftily};
pub(crate) use slab::Slab;
pub(crate) use time_queue::TimeQueue;
