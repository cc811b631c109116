//! Parts of a state that only some enums have. The others hold `()`, and pay nothing.

pub trait Optional<T>: Clone + Send + Sync + 'static {
    const EMPTY: Self;

    /// A value, where the constant would be borrowed.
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

/// Makes a type stand for itself where a part is optional.
macro_rules! present {
    (impl $(<$parameter:ident: $bound:path>)? for $part:ty = $empty:expr) => {
        impl $(<$parameter: $bound>)? $crate::automaton::Optional<Self> for $part {
            const EMPTY: Self = $empty;

            #[inline(always)]
            fn get(&self) -> Option<&Self> {
                Some(self)
            }

            #[inline(always)]
            fn get_mut(&mut self) -> Option<&mut Self> {
                Some(self)
            }
        }
    };
}
pub(crate) use present;
