//! A *symbol* is an event reduced to a few bytes that answer every step's test.

use core::ops::BitOr;

/// The two comparisons that tests are made of, on one symbol or on a vector of them.
pub trait Compare {
    type Mask: Copy + BitOr<Output = Self::Mask>;

    /// Whether `symbol[byte] & mask == value`.
    fn has(&self, byte: usize, mask: u8, value: u8) -> Self::Mask;

    /// Whether `low <= symbol[0] <= high`.
    fn between(&self, low: u8, high: u8) -> Self::Mask;
}

#[derive(Clone, Copy, Debug)]
pub struct Symbol<A>(pub A);

impl<A: AsRef<[u8]>> Compare for Symbol<A> {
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

/// The paper's masks `M` and `N`, by letter. Letters that no step tells apart
/// form a class.
#[derive(Debug)]
pub struct LetterTable<Row, const ROWS: usize> {
    class_of: [u8; 256],
    /// By letter if there are 256, and otherwise by class.
    rows: [Row; ROWS],
}

/// A row per letter saves a load per event, but takes kilobytes that firmware
/// would miss. A power of two saves a bounds check.
pub const fn table_rows(classes: usize, columns: usize) -> usize {
    if cfg!(feature = "std") && columns <= 8 { 256 } else { classes.next_power_of_two() }
}

impl<Row: Copy, const ROWS: usize> LetterTable<Row, ROWS> {
    pub const fn new(class_of: &[u8; 256], classes: &[Row]) -> Self {
        let mut rows = [classes[0]; ROWS];
        let mut index = 0;
        while index < ROWS {
            rows[index] =
                classes[if ROWS == 256 { class_of[index] as usize } else { index % classes.len() }];
            index += 1;
        }
        Self { class_of: *class_of, rows }
    }

    #[inline(always)]
    pub fn row(&self, letter: u8) -> &Row {
        let index = if ROWS == 256 { letter } else { self.class_of[usize::from(letter)] };
        &self.rows[usize::from(index) % ROWS]
    }
}
