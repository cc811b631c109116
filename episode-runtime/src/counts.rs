//! The answers to the paper's three questions.

use core::fmt;
use core::iter::Sum;
use core::ops::{Add, AddAssign, Index};

use crate::Episodes;
use crate::plan::Array;

/// How many windows contain each variant of `M`. Index it by variant.
///
/// Counts add up with `+` and [`Sum`], and saturate at `u64::MAX`.
///
/// ```
/// use episode_runtime::Episodes;
///
/// #[derive(Episodes, Clone, Copy)]
/// #[episodes(window = 5)]
/// enum Word {
///     #[episode("vie")]
///     Vie,
///     #[episode("vile")]
///     Vile,
///     #[episode(given = [Vie], then = [Vile])]
///     VieMeansVile,
/// }
///
/// let counts = Word::count(b"dans ville il y a vie");
/// assert_eq!((counts[Word::Vie], counts.all()), (2, 1));
/// assert_eq!(counts.frequency(Word::Vile), Some(1.0 / 17.0));
/// assert_eq!(counts.confidence(Word::VieMeansVile), Some(0.5));
/// ```
#[derive(Clone, Copy)]
pub struct Counts<M: Episodes> {
    /// No count exceeds this.
    pub(crate) windows: u64,
    pub(crate) targets: M::__Counts,
}

impl<M: Episodes> Counts<M> {
    pub(crate) const ZERO: Self = Self { windows: 0, targets: M::__Counts::ZERO };

    /// The number of full windows: `n - w + 1` for `n` events, or 0 if `n < w`.
    #[must_use]
    pub fn windows(&self) -> u64 {
        self.windows
    }

    /// The number of windows that contain every variant.
    #[must_use]
    pub fn all(&self) -> u64 {
        self.targets.as_ref()[M::__PLAN.targets.len() - 1]
    }

    /// The share of windows that contain `variant`; for a rule, its support.
    /// `None` if there are no windows.
    #[must_use]
    pub fn frequency(&self, variant: M) -> Option<f64> {
        share(self[variant], self.windows)
    }

    /// Among the windows that contain the rule's `given`, the share that contain
    /// its `then` too. `None` if there are no such windows, or if `rule` is no rule.
    #[must_use]
    pub fn confidence(&self, rule: M) -> Option<f64> {
        let given = M::__PLAN.variants[rule.__index()].given?;
        share(self[rule], self.targets.as_ref()[usize::from(given)])
    }

    /// Each variant with its count, in the order of declaration.
    pub fn iter(
        &self,
    ) -> impl ExactSizeIterator<Item = (M, u64)> + DoubleEndedIterator + Clone + use<M> {
        let targets = self.targets;
        (0..M::__PLAN.variants.len())
            .map(move |index| (M::__variant(index), targets.as_ref()[index]))
    }
}

fn share(part: u64, whole: u64) -> Option<f64> {
    (whole > 0).then(|| part as f64 / whole as f64)
}

impl<M: Episodes> Default for Counts<M> {
    fn default() -> Self {
        Self::ZERO
    }
}

impl<M: Episodes> Index<M> for Counts<M> {
    type Output = u64;

    #[inline]
    fn index(&self, variant: M) -> &u64 {
        &self.targets.as_ref()[variant.__index()]
    }
}

impl<M: Episodes> AddAssign for Counts<M> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        let targets = self.targets.as_mut().iter_mut().zip(other.targets.as_ref());
        // No count exceeds the number of windows, so one check covers them all.
        if let Some(windows) = self.windows.checked_add(other.windows) {
            self.windows = windows;
            targets.for_each(|(count, more)| *count += more);
        } else {
            core::hint::cold_path();
            self.windows = u64::MAX;
            targets.for_each(|(count, more)| *count = count.saturating_add(*more));
        }
    }
}

impl<M: Episodes> Add for Counts<M> {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self += other;
        self
    }
}

impl<M: Episodes> Sum for Counts<M> {
    fn sum<I: Iterator<Item = Self>>(shards: I) -> Self {
        shards.fold(Self::ZERO, Add::add)
    }
}

impl<'a, M: Episodes> Sum<&'a Self> for Counts<M> {
    fn sum<I: Iterator<Item = &'a Self>>(shards: I) -> Self {
        shards.copied().sum()
    }
}

impl<M: Episodes> PartialEq for Counts<M> {
    fn eq(&self, other: &Self) -> bool {
        self.windows == other.windows && self.targets.as_ref() == other.targets.as_ref()
    }
}

impl<M: Episodes> Eq for Counts<M> {}

impl<M: Episodes> fmt::Debug for Counts<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Counts");
        fields.field("windows", &self.windows);
        for (name, count) in M::__NAMES.iter().zip(self.targets.as_ref()) {
            fields.field(name, count);
        }
        fields.field("all", &self.all()).finish()
    }
}

/// A table with a row per variant, and each rule's confidence.
impl<M: Episodes> fmt::Display for Counts<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = M::__NAMES
            .iter()
            .fold("windows".len(), |widest, name| name.chars().count().max(widest));
        let digits = self.windows.max(1).ilog10() as usize + 1;
        write!(f, "{:names$}  {}", "windows", self.windows)?;
        for ((variant, count), name) in self.iter().zip(M::__NAMES) {
            write!(f, "\n{name:names$}  {count:digits$}")?;
            if let Some(confidence) = self.confidence(variant) {
                write!(f, "  confidence {confidence:.4}")?;
            }
        }
        write!(f, "\n{:names$}  {:digits$}", "all", self.all())
    }
}
