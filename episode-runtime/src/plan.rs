//! The constants that specialise the runtime's loops to one enum.
//!
//! A *target* is anything counted: the variants first, then the `given` of each
//! rule, and last "all". A *slot* is a node's place in the state.

#[derive(Debug)]
pub struct Plan {
    /// In events, ticks or nanoseconds.
    pub window: u64,
    pub nodes: usize,
    /// The paper's `f`: the last slot of each serial episode.
    pub ends: &'static [u16],
    /// The serial episodes that each target needs.
    pub targets: &'static [&'static [u16]],
    pub variants: &'static [Variant],
    pub gates: &'static [Gate],
    pub packing: Packing,
}

#[derive(Debug)]
pub struct Variant {
    /// The target that counts a rule's `given`.
    pub given: Option<u16>,
    pub gate: Option<u16>,
}

/// The options that thin out one variant's alerts.
#[derive(Debug)]
pub struct Gate {
    pub overlap: bool,
    pub cooldown: u64,
}

/// How an event window's ages are packed into words.
#[derive(Debug)]
pub struct Packing {
    /// The paper's Ω.
    pub age_bits: u32,
    /// The paper's `E1`, by word.
    pub ones: &'static [u64],
    /// The overflow bits of the episodes' last slots, by word.
    pub end_bits: &'static [u64],
    /// Each slot, and the vector that stands for it in the SIMD scan.
    pub vectors: &'static [(u16, u16)],
}

impl Packing {
    pub const NONE: Self = Self { age_bits: 0, ones: &[], end_bits: &[], vectors: &[] };
}

impl Plan {
    /// A row of the SIMD scan, in scalar steps. A word takes several nodes at once,
    /// and a row takes each alone.
    pub(crate) const fn row_cost(&self) -> usize {
        2 + self.nodes / (3 * self.packing.ones.len())
    }

    /// The last slots of the episodes that `target` needs.
    #[inline(always)]
    pub(crate) fn ends_of(&self, target: usize) -> impl Iterator<Item = usize> {
        let ends = self.ends;
        self.targets[target].iter().map(move |&episode| ends[usize::from(episode)].into())
    }
}

/// An array whose length the macro chose.
pub trait Array<T>: Copy + Send + Sync + AsRef<[T]> + AsMut<[T]> + 'static {
    const ZERO: Self;

    /// An array of the same length, of another type.
    fn of<U: Copy>(value: U) -> impl AsMut<[U]>;
}

macro_rules! arrays {
    ($($element:ty)*) => {$(
        impl<const N: usize> Array<$element> for [$element; N] {
            const ZERO: Self = [0; N];

            #[inline(always)]
            fn of<U: Copy>(value: U) -> impl AsMut<[U]> {
                [value; N]
            }
        }
    )*};
}
arrays!(u8 u32 u64);
