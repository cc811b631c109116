//! All the patterns on one field, matched together.

mod cores;
mod crowded;
pub mod glob;
#[cfg(feature = "simd")]
mod nibbles;
mod parts;
mod search;
mod subject;

use alloc::boxed::Box;
use core::cell::Cell;
use std::sync::OnceLock;

pub(crate) use self::search::Notes;
use self::search::Tables;
pub use self::subject::Subject;

std::thread_local! {
    static NOTES: Cell<Option<Box<Notes>>> = const { Cell::new(None) };
}

/// One use of `like` or `ilike`. It matches if any of its patterns fits.
#[derive(Debug)]
pub struct Clause {
    pub id: u32,
    pub folds: bool,
    pub patterns: &'static [&'static str],
}

/// Built on first use, because patterns in constants are not known to the macro.
#[derive(Default)]
pub struct Index(OnceLock<Box<Tables>>);

impl Index {
    #[must_use]
    pub const fn new() -> Self {
        Self(OnceLock::new())
    }

    /// Reports the clauses that match, some more than once. `clauses` is the same in every call.
    pub fn scan(&self, clauses: &[Clause], text: &str, hit: &mut dyn FnMut(u32)) {
        let mut notes = NOTES.try_with(Cell::take).ok().flatten().unwrap_or_default();
        self.scan_both(clauses, text.as_bytes(), text.len(), &mut notes, hit);
        _ = NOTES.try_with(|kept| kept.set(Some(notes)));
    }

    /// The same for a text and its first `shorter` bytes, in one pass.
    #[inline]
    pub(crate) fn scan_both(
        &self,
        clauses: &[Clause],
        text: &[u8],
        shorter: usize,
        notes: &mut Notes,
        hit: impl FnMut(u32),
    ) {
        self.0.get_or_init(|| Tables::new(clauses).into()).scan(text, shorter, notes, hit);
    }

    /// For a subject that is no field, and so has an index to itself.
    pub fn matches(&self, clause: &[Clause; 1], text: &str) -> bool {
        let mut matches = false;
        self.scan(clause, text, &mut |_| matches = true);
        matches
    }
}

#[test]
fn the_tables_agree_with_each_pattern_alone() {
    use alloc::collections::BTreeSet;
    use alloc::string::String;
    use alloc::vec::Vec;
    let (mut random, filler) = (fastrand::Rng::with_seed(1), "-".repeat(130));
    let short = ["a", "b", "A", "é", "*", "*", "*", "?", "[*]", "ab", "\\", "|", &filler];
    // Parts of these are long enough for a stride, and their cores crowd a text.
    let long = ["*abababab", "abAb\\é", "*Bababa|bab?", "ba--------", "aaaaaab*", "*"];
    let (mut notes, mut matches) = (Notes::default(), 0);
    for round in 0..400 {
        let pieces: &[&str] = if round % 2 == 0 { &short } else { &long };
        let mut draw = || {
            String::from_iter((0..random.usize(..7)).map(|_| pieces[random.usize(..pieces.len())]))
        };
        let patterns = Vec::from_iter((0..1 + round % 23).map(|_| &*draw().leak())).leak();
        let clause = |(id, patterns)| Clause { id, folds: random.bool(), patterns };
        let clauses = Vec::from_iter((0..).zip(patterns.chunks(1)).map(clause));
        let index = Index::new();
        for _ in 0..20 {
            let mut text =
                String::from(patterns[random.usize(..patterns.len())]).replace("[*]", "\0");
            while let Some(at) = text.find(['*', '?']) {
                let other = pieces[random.usize(..pieces.len())].replace(['*', '?'], "");
                text.replace_range(at..=at, [&*other, "é", "B", ""][random.usize(..4)]);
            }
            let text = text.replace('\0', "*") + ["", "", "b", " "][random.usize(..4)];
            let shorter = text.floor_char_boundary(text.len().saturating_sub(random.usize(..3)));
            let mut hits = BTreeSet::new();
            index.scan_both(&clauses, text.as_bytes(), shorter, &mut notes, |id| {
                _ = hits.insert(id)
            });
            for &Clause { id, folds, patterns } in &clauses {
                let fits = [&text, &text[..shorter]]
                    .iter()
                    .any(|candidate| glob::fits(candidate, patterns[0], folds));
                assert_eq!(hits.contains(&id), fits, "{patterns:?} {folds} {text:?} {shorter}");
            }
            matches += hits.len();
        }
    }
    assert!(matches > 8000, "{matches}");
}
