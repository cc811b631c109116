use core::fmt;
use core::hash::BuildHasher;

use foldhash::fast::{FoldHasher, SeedableRandomState};

/// The default hasher of [`Keyed`](crate::Keyed): fast, and seeded at random
/// for each map. The algorithm may change; it is now foldhash.
///
/// It defeats collisions worked out in advance, but not an attacker who can
/// time the map at leisure, or who sees the order of [`keys`](crate::Keyed::keys) or of a
/// snapshot, which can reveal the seed. For those, pass the standard library's hasher to
/// [`Keyed::with_hasher`](crate::Keyed::with_hasher). Without the `std` feature
/// the seed comes from memory addresses alone, which firmware does not vary.
#[derive(Clone)]
pub struct RandomState(SeedableRandomState);

impl Default for RandomState {
    #[cfg(feature = "std")]
    fn default() -> Self {
        let seed = std::hash::RandomState::new().hash_one(());
        Self(SeedableRandomState::with_seed(seed, foldhash::SharedSeed::global_random()))
    }

    #[cfg(not(feature = "std"))]
    fn default() -> Self {
        Self(SeedableRandomState::random())
    }
}

impl BuildHasher for RandomState {
    type Hasher = KeyHasher;

    #[inline(always)]
    fn build_hasher(&self) -> KeyHasher {
        KeyHasher(self.0.build_hasher())
    }
}

impl fmt::Debug for RandomState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RandomState").finish_non_exhaustive()
    }
}

/// Keeps foldhash's types out of the public interface.
#[derive(Clone)]
pub struct KeyHasher(FoldHasher<'static>);

macro_rules! forward {
    ($($method:ident: $value:ty),*) => {$(
        #[inline(always)]
        fn $method(&mut self, value: $value) {
            self.0.$method(value);
        }
    )*};
}

impl core::hash::Hasher for KeyHasher {
    forward!(write: &[u8], write_u8: u8, write_u16: u16, write_u32: u32, write_u64: u64, write_u128: u128, write_usize: usize);

    #[inline(always)]
    fn finish(&self) -> u64 {
        self.0.finish()
    }
}
