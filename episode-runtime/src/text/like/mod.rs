//! All the patterns on one field, matched together.

pub mod glob;
mod search;
mod subject;
mod tables;

use alloc::vec::Vec;
use std::sync::OnceLock;

pub use self::subject::Subject;
use self::tables::Tables;

/// One use of `like` or `ilike`. It matches if any of its patterns fits.
#[derive(Debug)]
pub struct Clause {
    pub id: u32,
    pub folds: bool,
    pub patterns: &'static [&'static str],
}

/// Built on first use, because patterns in constants are not known to the macro. The patterns
/// that heed case have tables of their own, so a field with both kinds is read twice.
#[derive(Default)]
pub struct Index(OnceLock<Option<Vec<Tables>>>);

impl Index {
    #[must_use]
    pub const fn new() -> Self {
        Self(OnceLock::new())
    }

    /// Reports the clauses that match, some more than once. `clauses` is the same in every call.
    pub fn scan(&self, clauses: &[Clause], text: &str, hit: &mut dyn FnMut(u32)) {
        let tables = self.0.get_or_init(|| {
            let of_kind = |folds| {
                let own = clauses.iter().filter(move |clause| clause.folds == folds);
                own.flat_map(|own| own.patterns.iter().map(|&pattern| (own.id, pattern)))
            };
            let kinds = [false, true].into_iter().filter(|&folds| of_kind(folds).next().is_some());
            kinds.map(|folds| Tables::new(of_kind(folds), folds)).collect()
        });
        if let Some(tables) = tables {
            return tables.iter().for_each(|tables| tables.scan(text, hit));
        }
        for &Clause { id, folds, patterns } in clauses {
            if patterns.iter().any(|pattern| glob::fits(text, pattern, folds)) {
                hit(id);
            }
        }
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
    let mut random = fastrand::Rng::with_seed(1);
    let mut draw = |pieces: &[&str], most: usize| -> String {
        (0..random.usize(..most)).map(|_| pieces[random.usize(..pieces.len())]).collect()
    };
    let filler = "-".repeat(130);
    for round in 0..300 {
        let pieces = ["a", "b", "A", "é", "*", "*", "*", "?", "[*]", "ab", &filler];
        let patterns = Vec::from_iter((0..20).map(|_| draw(&pieces, 8)));
        let (folds, numbered) = (round % 2 == 0, (0..).zip(patterns.iter().map(String::as_str)));
        let tables = Tables::new(numbered.clone(), folds).unwrap();
        for _ in 0..40 {
            let (text, mut hits) = (draw(&["a", "b", "B", "é", "*", &filler], 14), BTreeSet::new());
            tables.scan(&text, &mut |clause| _ = hits.insert(clause));
            for (clause, pattern) in numbered.clone() {
                assert_eq!(
                    hits.contains(&clause),
                    glob::fits(&text, pattern, folds),
                    "{pattern} {text}"
                );
            }
        }
    }
}
