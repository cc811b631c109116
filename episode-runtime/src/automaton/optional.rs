//! Parts of a state that only some enums have. The others hold `()`, and pay nothing.

pub trait Optional<T>: Clone + Send + Sync + 'static {
    const EMPTY: Self;

    #[inline(always)]
    fn empty() -> Self {
        Self::EMPTY
    }

    fn get(&self) -> Option<&T>;
    fn get_mut(&mut self) -> Option<&mut T>;
}

impl<T> Optional<T> for () {
    const EMPTY: Self = ();

    #[inline(always)]
    fn get(&self) -> Option<&T> {
        None
    }

    #[inline(always)]
    fn get_mut(&mut self) -> Option<&mut T> {
        None
    }
}

#[cfg(feature = "alloc")]
macro_rules! present {
    ($($part:ty),*) => {$(
        impl Optional<Self> for $part {
            const EMPTY: Self = Self::NEW;

            #[inline(always)]
            fn get(&self) -> Option<&Self> {
                Some(self)
            }

            #[inline(always)]
            fn get_mut(&mut self) -> Option<&mut Self> {
                Some(self)
            }
        }
    )*};
}
#[cfg(feature = "alloc")]
present!(super::Values, super::Queues);
