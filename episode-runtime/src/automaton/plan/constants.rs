//! Works out and checks the numbers that only the compiler knows.

#[diagnostic::on_unimplemented(
    message = "a threshold is a whole number, and `{Self}` is not one",
    label = "give this constant an integer type"
)]
pub trait Whole {}

macro_rules! whole {
    ($($integer:ty)*) => {$(#[diagnostic::do_not_recommend] impl Whole for $integer {})*};
}
whole!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

/// The most that `distinct` can ask for. The macro checks a literal against the same.
pub const MOST_DISTINCT: usize = 4096;

/// A threshold that an attribute gives as a constant, and its value as the macro cast it.
pub const fn threshold<T: Whole>(_: &T, value: i128, is_distinct: bool) -> u64 {
    assert!(value >= 1 && value <= u64::MAX as i128, "a threshold runs from 1 to `u64::MAX`");
    assert!(!is_distinct || value <= MOST_DISTINCT as i128, "`distinct` counts up to 4096 values");
    value as u64
}

pub const fn leak(length: u64) -> u64 {
    assert!(length > 0, "a bucket that drains at once never fills; make its `leak` more than 0");
    length
}

pub const fn longest(mut lengths: &[u64]) -> u64 {
    let mut longest = 0;
    while let [length, rest @ ..] = lengths {
        (longest, lengths) = (if *length > longest { *length } else { longest }, rest);
    }
    longest
}
