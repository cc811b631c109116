//! What a set of patterns is made into.
//!
//! A pattern's stars cut it into *parts*, which a text must have in order. A part's *core* is
//! a run in it without a `?`, and one automaton finds all the cores. The text is read between
//! two bytes that UTF-8 never has, so a part can say that it must come first or last.

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::ops::Range;

use daachorse::DoubleArrayAhoCorasick;

use super::glob;

pub(super) const START: u8 = 0xfe;
pub(super) const END: u8 = 0xff;
/// Cores are cut to this length, so that the chunks of a text need to overlap by less.
pub(super) const LONGEST_CORE: usize = 96;

/// Bytes, and `None` for each `?`.
type Spelling = Vec<Option<u8>>;

/// Invariants: no two parts are alike, those with one core stand together, and each stage
/// belongs to one pattern.
pub(crate) struct Tables {
    /// Gives each core's range of `parts`.
    pub(super) cores: DoubleArrayAhoCorasick<[u32; 2]>,
    pub(super) parts: Vec<Part>,
    /// What follows the first part of each pattern.
    pub(super) openings: Vec<Next>,
    pub(super) stages: Vec<Stage>,
    /// Whether the cores are in lower case, and the text is read so.
    pub(super) folds: bool,
}

pub(super) struct Part {
    /// Those of the patterns that begin with it.
    pub openings: Range<u32>,
    /// How many bytes of the text its core takes.
    pub core_len: u8,
    /// Only for a part that is more than its core.
    pub whole: Option<Box<Whole>>,
}

pub(super) struct Whole {
    pub spelling: Spelling,
    pub is_first: bool,
    pub is_last: bool,
    pub characters_before_core: usize,
}

/// A pattern that has come as far as one of its later parts.
pub(super) struct Stage {
    pub part: u32,
    pub next: Next,
}

#[derive(Clone, Copy)]
pub(super) enum Next {
    Clause(u32),
    Stage(u32),
}

/// Each has a byte or a mark, and so a core.
fn spellings(pattern: &str, folds: bool) -> Vec<Spelling> {
    let fold = |byte: u8| if folds { byte.to_ascii_lowercase() } else { byte };
    let (mut spellings, mut parts) = (Vec::<Spelling>::new(), glob::parts(pattern).peekable());
    while let Some(part) = parts.next() {
        let start = spellings.is_empty().then_some(Some(START));
        let end = parts.peek().is_none().then_some(Some(END));
        let own =
            Vec::from_iter(start.into_iter().chain(part.map(|byte| byte.map(fold))).chain(end));
        match spellings.last_mut() {
            // `a*??*` asks for no more than `a??*` does.
            Some(previous) if own.iter().all(Option::is_none) => previous.extend(own),
            _ => spellings.push(own),
        }
    }
    spellings.pop_if(|last| *last == [Some(END)]);
    if spellings.len() > 1 && spellings[0] == [Some(START)] {
        spellings.remove(0);
    }
    spellings
}

/// The runs that could be a part's core, and where each starts.
fn runs(spelling: &[Option<u8>]) -> impl Iterator<Item = (usize, &[Option<u8>])> {
    let starts = spelling.split(Option::is_none).scan(0, |next, run| {
        Some((core::mem::replace(next, *next + run.len() + 1), &run[..run.len().min(LONGEST_CORE)]))
    });
    starts.filter(|(_, run)| !run.is_empty())
}

fn is_text(byte: &Option<u8>) -> bool {
    !matches!(byte, Some(START | END))
}

impl Part {
    fn new(spelling: &[Option<u8>], at: usize, core: &[Option<u8>]) -> Self {
        let whole = (core.len() < spelling.len()).then(|| Whole {
            spelling: spelling.iter().copied().filter(is_text).collect(),
            is_first: spelling.first() == Some(&Some(START)),
            is_last: spelling.last() == Some(&Some(END)),
            characters_before_core: glob::characters(
                spelling[..at].iter().copied().filter(is_text),
            ),
        });
        let core_len = core.iter().copied().filter(is_text).count() as u8;
        Self { openings: 0..0, core_len, whole: whole.map(Box::new) }
    }
}

impl Tables {
    /// Takes each pattern with its clause. `None` if they are too many for an automaton.
    pub fn new<'a>(patterns: impl Iterator<Item = (u32, &'a str)>, folds: bool) -> Option<Self> {
        let patterns =
            Vec::from_iter(patterns.map(|(clause, own)| (clause, spellings(own, folds))));
        let all = patterns.iter().flat_map(|(_, spellings)| spellings);
        let mut ids = BTreeMap::from_iter(all.map(|spelling| (&spelling[..], 0)));

        // Each find of a core costs a look at every part that has it, so a shared run is a bad one.
        let mut sharers = BTreeMap::<_, usize>::new();
        for spelling in ids.keys().filter(|spelling| spelling.contains(&None)) {
            runs(spelling).for_each(|(_, run)| *sharers.entry(run).or_default() += 1);
        }
        let worth = |run: &[Option<u8>]| (run.len().pow(2) << 16) / sharers.get(run).unwrap_or(&1);
        let mut by_core = Vec::from_iter(ids.iter_mut().filter_map(|(&spelling, id)| {
            let (at, core) = runs(spelling).max_by_key(|&(_, run)| worth(run))?;
            Some((core, Part::new(spelling, at, core), id))
        }));
        by_core.sort_by_key(|&(core, ..)| core);
        let mut end = 0;
        let cores = by_core.chunk_by(|a, b| a.0 == b.0).map(|same| {
            end += same.len() as u32;
            (Vec::from_iter(same[0].0.iter().flatten().copied()), [end - same.len() as u32, end])
        });
        let cores = DoubleArrayAhoCorasick::with_values(cores).ok()?;
        let mut parts = Vec::with_capacity(by_core.len());
        for (_, part, id) in by_core {
            *id = parts.len() as u32;
            parts.push(part);
        }

        let (mut stages, mut openings) = (Vec::new(), Vec::new());
        for (clause, spellings) in &patterns {
            let next = spellings[1..].iter().rfold(Next::Clause(*clause), |next, spelling| {
                stages.push(Stage { part: ids[&spelling[..]], next });
                Next::Stage(stages.len() as u32 - 1)
            });
            openings.push((ids[&spellings[0][..]], next));
        }
        openings.sort_by_key(|&(part, _)| part);
        let first_of = |part: u32| openings.partition_point(|&(own, _)| own < part) as u32;
        (0..).zip(&mut parts).for_each(|(id, part)| part.openings = first_of(id)..first_of(id + 1));
        let openings = openings.into_iter().map(|(_, next)| next).collect();
        Some(Self { cores, parts, openings, stages, folds })
    }
}
