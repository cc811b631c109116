//! What generated code needs. None of it is public API: the macro crate's
//! version is pinned, so the two change together.

pub use core::array::from_ref;
pub use core::marker::PhantomData;
pub use core::ops::FnMut;
pub use core::option::Option::{self, None, Some};
pub use core::primitive::{
    bool, char, f32, f64, i8, i16, i32, i64, i128, isize, str, u8, u16, u32, u64, usize,
};
pub use core::time::Duration;

pub use crate::automaton::{
    Ages, Arm, Automaton, BucketPlan, Cells, Compare, Dense, GatePlan, GroupPlan, Keys, LatchPlan,
    LetterTable, Limit, ListPlan, Lists, LookPlan, Mark, Masks, Move, MoveKind, NodePlan, Observer,
    Of, Plan, Positions, RawAlert, Related, Relation, Role, Step, Symbol, TallyKind, TallyPlan,
    Tester, Ticking, Timed, Unit, Unrolled, UnrolledCells, Values, VariantPlan, WaitPlan, WordPlan,
    leak, longest, scan, table_rows, threshold,
};
pub use crate::counting::{Batches, Counted, CoveredWindows, ExtendsWith};
pub use crate::episodes::NamesNoKeys;
pub use crate::scan::{Isa, NoVectors, Scanned, Striped, Tile, Vectors};
#[cfg(feature = "sigma")]
pub use crate::sigma::private as sigma;
pub use crate::text::Literals;
#[cfg(feature = "text")]
pub use crate::text::like::{Clause, Index, glob};
pub use crate::time::nanos;
pub use crate::{Counter, Episodes, Reads};
#[cfg(feature = "alloc")]
pub use crate::{
    Routes,
    automaton::queued::{
        Amounts, Chain, Distinct, Earlier, Either, InlineMeasures, MeasuresPlan, QueueMap, Ring,
        Starts, Statistic, WhilePlan,
    },
    automaton::{FirstKeys, InlineCells, Router, Sparse},
    key::value::meet,
    takes::{Takes, WithKeys, WithoutKeys},
};
#[cfg(feature = "alloc")]
pub use {alloc::string::String, alloc::vec::Vec, core::net::IpAddr};

/// A binding may shadow a function, but not a constant. Importing these hides
/// any constant of the user's that is named like a generated local.
pub mod locals {
    pub use crate::automaton::Compare as _;
    pub use crate::scan::Row as _;
    #[cfg(feature = "text")]
    pub use crate::text::like::Subject as _;

    macro_rules! reserve {
        ($($name:ident)*) => { $(pub fn $name() {})* };
    }
    reserve! {
        __ages __counter __dead __event __events __field __first __found __groups __hit __hits __late __masks __matched __misses
        __measures __missing __next __nodes __now __parents __passed __queues __relation __remembered __row __step __symbol __test __text
        __tile __values __visit __woken
    }
}

/// Only the runtime knows its features, so the macro writes code for both cases.
macro_rules! feature_switch {
    ($d:tt $name:ident, $feature:literal) => {
        #[cfg(feature = $feature)]
        #[doc(hidden)]
        #[macro_export]
        macro_rules! $name {
                                    ({ $d($d with:tt)* } else $d without:tt) => { $d($d with)* };
                                }

        #[cfg(not(feature = $feature))]
        #[doc(hidden)]
        #[macro_export]
        macro_rules! $name {
                                    ($d with:tt else { $d($d without:tt)* }) => { $d($d without)* };
                                }
    };
}
feature_switch!($ __if_text, "text");
feature_switch!($ __if_alloc, "alloc");
pub use {__if_alloc as if_alloc, __if_text as if_text};

/// The user's tokens that no transition holds, for rustc to check and for editors to follow.
pub trait Mentions<E> {
    /// Never called.
    fn __mentions(_: &E) {}
}

/// Whether the scan found a clause.
#[inline(always)]
pub fn has<const WORDS: usize>(hits: &[u32; WORDS], clause: usize) -> bool {
    crate::automaton::BitSet::has(hits, clause)
}

/// `mask` if `condition` holds, or else zero.
#[inline(always)]
pub fn when<W: Default>(condition: bool, mask: W) -> W {
    core::hint::select_unpredictable(condition, mask, W::default())
}

/// Keeps `body` a function of its own, which keeps build time linear.
#[inline(never)]
pub fn outline<R>(body: impl FnOnce() -> R) -> R {
    body()
}

/// The same, with the event in a register rather than in a closure.
#[inline(never)]
pub fn outline_on<E>(event: &E, body: impl FnOnce(&E) -> u32) -> u32 {
    body(event)
}

/// What [`Episodes`] asks of a type.
pub trait Plain: Copy + Send + Sync + 'static {}
impl<T: Copy + Send + Sync + 'static> Plain for T {}
