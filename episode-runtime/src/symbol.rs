//! A *symbol* is an event reduced to a few bytes that answer every step's test.

use core::ops::BitOr;

/// The two comparisons that tests are made of, on one symbol or on a vector of them.
pub trait Probe {
    type Mask: Copy + BitOr<Output = Self::Mask>;

    /// Whether `symbol[byte] & mask == value`.
    fn has(&self, byte: usize, mask: u8, value: u8) -> Self::Mask;

    /// Whether `low <= symbol[0] <= high`.
    fn between(&self, low: u8, high: u8) -> Self::Mask;
}

#[derive(Clone, Copy, Debug)]
pub struct Symbol<A>(pub A);

impl<A: AsRef<[u8]>> Probe for Symbol<A> {
    type Mask = bool;

    #[inline(always)]
    fn has(&self, byte: usize, mask: u8, value: u8) -> bool {
        self.0.as_ref()[byte] & mask == value
    }

    #[inline(always)]
    fn between(&self, low: u8, high: u8) -> bool {
        self.0.as_ref()[0].wrapping_sub(low) <= high - low
    }
}

/// The paper's masks `M` and `N`, by letter.
#[derive(Debug)]
pub struct MaskTable<Row, const CLASSES: usize> {
    class_of: [u8; 256],
    rows: [Row; CLASSES],
}

impl<Row, const CLASSES: usize> MaskTable<Row, CLASSES> {
    pub const fn new(class_of: &[u8; 256], rows: [Row; CLASSES]) -> Self {
        Self { class_of: *class_of, rows }
    }

    #[inline(always)]
    pub fn row(&self, letter: u8) -> &Row {
        &self.rows[usize::from(self.class_of[usize::from(letter)]) % CLASSES]
    }
}
