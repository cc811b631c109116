//! What generated code needs. None of it is public API: the macro crate's
//! version is pinned, so the two change together.

pub use core::array::from_ref;
pub use core::option::Option::{self, None, Some};
pub use core::primitive::{bool, i8, i16, i32, str, u8, u16, u32, u64, usize};
pub use core::time::Duration;

pub use crate::plan::{Gate, Packing, Plan, Variant};
pub use crate::scan::{Isa, Lanes, NoLanes, Tile};
pub use crate::state::{Ages, Starts};
pub use crate::symbol::{MaskTable, Probe, Symbol, table_rows};
pub use crate::{Episodes, Reads};

/// A binding may shadow a function, but not a constant. Importing these hides
/// any constant of the user's that is named like a generated local.
pub mod locals {
    pub use crate::scan::Row as _;
    pub use crate::symbol::Probe as _;

    macro_rules! reserve {
        ($($name:ident)*) => { $(pub fn $name() {})* };
    }
    reserve! {
        __ages __counts __dead __event __events __index __late __masks __matched __misses __missing __next
        __nodes __now __parents __row __state __symbol __tile
    }
}

/// `mask` if `condition` holds, or else zero.
#[inline(always)]
pub fn when<W: Default>(condition: bool, mask: W) -> W {
    core::hint::select_unpredictable(condition, mask, W::default())
}

/// Keeps `body` a function of its own, which keeps build time linear.
#[inline(never)]
pub fn outline(body: impl FnOnce()) {
    body();
}

/// What [`Episodes`] asks of a type.
pub trait Plain: Copy + Send + Sync + 'static {}
impl<T: Copy + Send + Sync + 'static> Plain for T {}
