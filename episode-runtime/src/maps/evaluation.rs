//! An event whose tests have been answered.

use core::fmt;
use core::marker::PhantomData;

use crate::automaton::answers::values::Route;
use crate::automaton::{FirstKeys, Keys, Values};
use crate::{Episodes, Key};

/// All that the rules of `M` make of one record: the detections that alert on it and, for each key,
/// what it adds to the correlations. Made by [`Record::evaluation`](crate::Record::evaluation).
///
/// It is small, and borrows nothing. So any thread can evaluate records, and a clone can wait to be
/// sorted by time until a map takes it with [`apply_at`](crate::Keyed::apply_at).
///
/// With the feature `serde`, it can pass through a temporary file or to another process. It is no
/// snapshot: a program with other rules, or another release, may refuse it.
pub struct Evaluation<M> {
    /// Invariant: they are sorted.
    pub(crate) values: Values,
    rules: PhantomData<fn() -> M>,
}

impl<M> Evaluation<M> {
    pub(crate) fn new(mut values: Values) -> Self {
        values.alerts.sort_unstable();
        values.sort();
        Self { values, rules: PhantomData }
    }

    /// Does what `Router::__route` does for an event.
    pub(crate) fn read<A: Keys>(&self, first: &mut FirstKeys<A>, values: &mut Values) {
        first.defer_to_values();
        values.bytes.extend_from_slice(&self.values.bytes);
        values.routes.extend_from_slice(&self.values.routes);
        values.alerts.extend_from_slice(&self.values.alerts);
    }
}

impl<M: Episodes> Evaluation<M> {
    /// What [`Sigma::matches`](crate::Sigma::matches) gives for the record.
    pub fn matches(&self) -> impl ExactSizeIterator<Item = M> + use<'_, M> {
        self.values.alerts.iter().map(|&variant| M::EPISODES[usize::from(variant)])
    }

    /// What [`Routes::keys_of`](crate::Routes::keys_of) gives for the record. If there are none, no
    /// correlation needs it.
    pub fn keys(&self) -> impl Iterator<Item = Key> + use<'_, M> {
        let key = |route: &Route| self.values.resolve(route.key);
        self.values
            .routes
            .chunk_by(move |a, b| key(a) == key(b))
            .map(move |routes| key(&routes[0]).to_key())
    }
}

impl<M> Clone for Evaluation<M> {
    fn clone(&self) -> Self {
        Self { values: self.values.clone(), rules: PhantomData }
    }
}

impl<M: Episodes> fmt::Debug for Evaluation<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let matches =
            fmt::from_fn(|f| f.debug_list().entries(self.matches().map(M::episode_name)).finish());
        let keys = fmt::from_fn(|f| f.debug_list().entries(self.keys()).finish());
        f.debug_struct("Evaluation").field("matches", &matches).field("keys", &keys).finish()
    }
}
