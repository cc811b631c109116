//! Arrays and integers whose sizes the macro chose.

pub trait Zero: Copy + Send + Sync + 'static {
    const ZERO: Self;
}

impl Zero for () {
    const ZERO: () = ();
}

/// An unsigned integer, for packed ages or for sequences.
pub trait Word: Zero + Ord + Into<u64> {
    const MAX: Self;
    fn truncate(bits: u64) -> Self;
}

macro_rules! words {
    ($($word:ty)*) => {$(
        impl Zero for $word {
            const ZERO: Self = 0;
        }

        impl Word for $word {
            const MAX: Self = Self::MAX;

            #[inline(always)]
            fn truncate(bits: u64) -> Self {
                bits as Self
            }
        }
    )*};
}
words!(u8 u16 u32 u64);

pub trait Array<T>: Zero + AsRef<[T]> + AsMut<[T]> {
    const LEN: usize;

    /// An array of the same length, of another type.
    type Of<U: Copy>: Copy + AsRef<[U]> + AsMut<[U]>;
    fn of<U: Copy>(value: U) -> Self::Of<U>;
}

/// As many `T`s as `Size` has units.
pub type Of<Size, T> = <Size as Array<()>>::Of<T>;

impl<T: Zero, const N: usize> Zero for [T; N] {
    const ZERO: Self = [T::ZERO; N];
}

impl<T: Zero, const N: usize> Array<T> for [T; N] {
    const LEN: usize = N;
    type Of<U: Copy> = [U; N];

    #[inline(always)]
    fn of<U: Copy>(value: U) -> [U; N] {
        [value; N]
    }
}

/// The places of the bits that are set, lowest first.
#[inline(always)]
pub(crate) fn bits(mut set: u32) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let lowest = (set != 0).then_some(set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}

/// Small numbers, a bit each.
pub trait BitSet: Array<u32> {
    #[inline(always)]
    fn insert(&mut self, number: usize) {
        self.as_mut()[number / 32] |= 1 << (number % 32);
    }

    /// Returns false if the number was there already.
    #[inline(always)]
    fn insert_new(&mut self, number: usize) -> bool {
        let is_new = !self.has(number);
        self.insert(number);
        is_new
    }

    #[inline(always)]
    fn has(&self, number: usize) -> bool {
        self.as_ref()[number / 32] >> (number % 32) & 1 != 0
    }

    #[inline(always)]
    fn pop_least(&mut self) -> Option<usize> {
        let (word, bits) = self.as_mut().iter_mut().enumerate().find(|(_, bits)| **bits != 0)?;
        let least = word * 32 + bits.trailing_zeros() as usize;
        *bits &= *bits - 1;
        Some(least)
    }

    /// Visits the numbers in rising order.
    #[inline(always)]
    fn each(&self, mut visit: impl FnMut(usize)) {
        for (chunk, words) in self.as_ref().chunks(32).enumerate() {
            // Found without a branch, since which words are in use cannot be predicted.
            let in_use = words.iter().rfold(0, |in_use, &word| in_use << 1 | u32::from(word != 0));
            for word in bits(in_use) {
                bits(words[word]).for_each(|bit| visit((chunk * 32 + word) * 32 + bit));
            }
        }
    }
}

impl<A: Array<u32>> BitSet for A {}
