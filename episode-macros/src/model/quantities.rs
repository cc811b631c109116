//! Lengths of time, and the thresholds of tallies and buckets.

const SECOND: u64 = 1_000_000_000;
/// The units of time in nanoseconds, from the shortest on.
pub const UNITS: [(&str, u64); 7] = [
    ("ns", 1),
    ("us", 1000),
    ("ms", SECOND / 1000),
    ("s", SECOND),
    ("m", 60 * SECOND),
    ("h", 3600 * SECOND),
    ("d", 86_400 * SECOND),
];

/// A number of events, ticks or nanoseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Length {
    Known(u64),
    /// An index into the declaration's constants.
    Constant(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Window {
    Events(u32),
    Ticks(u64),
    Nanos(Length),
}

impl Window {
    /// The last event of an occurrence minus its first, at most.
    pub fn max_span(self) -> Length {
        match self {
            Self::Events(events) => Length::Known(u64::from(events) - 1),
            Self::Ticks(ticks) => Length::Known(ticks),
            Self::Nanos(length) => length,
        }
    }
}

/// A step that takes several events.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tally {
    pub measure: TallyKind,
    /// As a constant, an index into the declaration's thresholds.
    pub threshold: Length,
    pub max_stretch: Option<Length>,
}

/// `level > capacity, leak = leak`. As constants, both are indices into the thresholds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bucket {
    pub capacity: Length,
    pub leak: Length,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TallyKind {
    Count,
    Distinct,
    Sum,
}

impl TallyKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Count => "count",
            Self::Distinct => "distinct",
            Self::Sum => "sum",
        }
    }
}
