//! What the later stages know of the tests that steps put to an event.

/// An index into the distinct tests.
pub type TestId = usize;

pub struct TestSummary {
    pub wording: Wording,
    /// The bytes that each accepts, if the macro can tell for all of them.
    pub byte_ranges: Option<Vec<ByteRanges>>,
    /// Whether they are plain patterns, of which no event fits two.
    pub are_exclusive: bool,
    /// Whether any reads a key or a value.
    pub has_values: bool,
    /// How many must be tried on every event.
    pub catch_alls: usize,
    /// How many questions about text one scan of the event answers for all of them.
    pub hits: usize,
}

/// The user's own words, for `explain`.
#[derive(Default)]
pub struct Wording {
    pub tests: Vec<TestWording>,
    /// Each `let`, and the condition of its `where`.
    pub relations: Vec<[String; 2]>,
    /// The lengths of time that are written as constants.
    pub lengths: Vec<String>,
    pub thresholds: Vec<String>,
}

pub struct TestWording {
    pub step: String,
    pub key: Option<String>,
    /// What a `distinct` or a `sum` reads.
    pub value: Option<String>,
}

impl TestSummary {
    pub fn count(&self) -> usize {
        self.wording.tests.len()
    }
}

/// Sorted, disjoint, inclusive ranges of byte values.
pub type ByteRanges = Vec<(u8, u8)>;

pub fn merged(mut parts: Vec<(u8, u8)>) -> ByteRanges {
    parts.sort_unstable();
    let mut merged: ByteRanges = Vec::new();
    for (low, high) in parts {
        match merged.last_mut() {
            Some((_, end)) if low <= end.saturating_add(1) => *end = high.max(*end),
            _ => merged.push((low, high)),
        }
    }
    merged
}
