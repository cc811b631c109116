//! The values of a rule's measures.

use core::fmt;

use super::progress::{Next, Progress};
use crate::automaton::queued::measures::{MOST, measures_of};
use crate::automaton::{Automaton, State};

/// As bits, so that a NaN equals itself.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Readings(&'static [&'static str], [u64; MOST]);

impl Readings {
    pub fn of<A: Automaton>(state: &impl State<A>, now: u64, variant: usize) -> Option<Self> {
        let end = A::PLAN.ends_of(variant).next()?;
        let (plan, mut series) = (measures_of::<A>(end)?, alloc::vec::Vec::new());
        state.each_queue(|node, queue| {
            series.extend_from_slice(if node == end { queue.series() } else { &[] })
        });
        plan.expire(&mut series, now);
        Some(Self(plan.names, plan.read(&series).map(f64::to_bits)))
    }

    fn iter(self) -> impl ExactSizeIterator<Item = (&'static str, f64)> + Clone {
        self.0.iter().copied().zip(self.1.map(f64::from_bits))
    }
}

impl fmt::Debug for Readings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().enumerate().try_for_each(|(index, (name, value))| {
            write!(f, "{}{name} = {value}", if index > 0 { ", " } else { "" })
        })
    }
}

impl Progress {
    /// The name and the value of each of the variant's measures, in order.
    pub fn measures(&self) -> impl ExactSizeIterator<Item = (&'static str, f64)> + Clone + use<> {
        if let Next::Measures(readings) = self.next { readings } else { Readings(&[], [0; MOST]) }
            .iter()
    }
}
