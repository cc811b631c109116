//! The moves of each test, for events that set off only a few of them.

use crate::model::Model;
use crate::moves::{Action, Program};

/// The runtime holds a row in registers.
const MOST_ROW_MOVES: usize = 8;
const MOST_ROW_ENDS: usize = 4;
/// A test that has no row costs about as much as padding every row by this many moves.
const MOVES_PER_MISS: usize = 60;

/// A move of one test, as a copy between cells.
#[derive(Clone, Copy)]
pub struct ListedMove {
    pub to: usize,
    pub from: usize,
    pub action: Action,
}

#[derive(Clone, Default)]
pub struct TestMoves {
    /// Indices into `Lists::moves`.
    pub moves: Vec<usize>,
    pub ends: Vec<usize>,
    pub has_row: bool,
}

pub struct Lists {
    pub moves: Vec<ListedMove>,
    pub tests: Vec<TestMoves>,
    /// By slot, the targets that it is a part of, "all" aside.
    pub watchers: Vec<Vec<usize>>,
    pub row_ends: usize,
    pub row_moves: usize,
    /// After the slots come the event's cell, an empty one, and a spare per move of a row.
    empty: usize,
}

impl Lists {
    pub fn new(model: &Model, program: &Program, tests: usize) -> Self {
        let mut watchers = vec![Vec::new(); model.trie.nodes.len()];
        for (index, target) in model.targets.iter().enumerate().rev().skip(1) {
            // Such a rule concludes itself.
            if model.measured(index).is_some() {
                continue;
            }
            let parts = program.groups.get(index).map_or_else(
                || target.episodes.iter().map(|&episode| model.trie.ends[episode]).collect(),
                |group| group.parts.clone(),
            );
            for part in parts {
                watchers.resize(watchers.len().max(part + 1), Vec::new());
                watchers[part].push(index);
            }
        }

        let (event, empty) = (program.slots(), program.slots() + 1);
        let (mut moves, mut by_test) = (Vec::new(), vec![TestMoves::default(); tests]);
        by_test.iter_mut().for_each(|test| test.has_row = true);
        for one in &program.moves {
            let source = match one.action {
                Action::Clear => empty,
                Action::Sample(index) => index,
                _ => event,
            };
            let is_checked =
                !matches!(one.action, Action::Clear | Action::Note | Action::Inherit(_));
            let watchers = watchers.get(one.slot).map_or(&[][..], Vec::as_slice);
            for &test in &one.tests {
                by_test[test].moves.push(moves.len());
                by_test[test].ends.extend((!watchers.is_empty()).then_some(moves.len()));
                by_test[test].has_row &= !is_checked && watchers.len() <= 1;
                moves.push(ListedMove {
                    to: one.slot,
                    from: one.action.parent().unwrap_or(source),
                    action: one.action,
                });
            }
        }

        for test in &mut by_test {
            test.ends.sort_by_key(|&end| watchers[moves[end].to].last());
        }
        let fits = |test: &TestMoves, ends, moves| {
            test.has_row && test.ends.len() <= ends && test.moves.len() <= moves
        };
        let sizes = (1..=MOST_ROW_ENDS)
            .flat_map(|ends| (ends..=MOST_ROW_MOVES).map(move |moves| (ends, moves)));
        let cheapest = sizes.min_by_key(|&(ends, moves)| {
            let misses = by_test.iter().filter(|test| !fits(test, ends, moves)).count();
            (2 * ends + moves) * by_test.len() + misses * MOVES_PER_MISS
        });
        let (row_ends, row_moves) = cheapest.unwrap_or((1, 1));
        by_test.iter_mut().for_each(|test| test.has_row = fits(test, row_ends, row_moves));
        Self { moves, tests: by_test, watchers, row_ends, row_moves, empty }
    }

    pub fn cells(&self) -> usize {
        self.empty + 1 + self.row_moves
    }

    /// Each test's ends and then its moves, as `[to, from]`, padded with copies of the empty cell.
    pub fn rows(&self) -> impl Iterator<Item = [usize; 2]> {
        self.tests.iter().flat_map(move |test| {
            let padded = move |indexes: &[usize], len: usize| -> Vec<[usize; 2]> {
                let pair = |place: usize| match indexes.get(place) {
                    _ if !test.has_row => [u16::MAX.into(), 0],
                    Some(&index) => [self.moves[index].to, self.moves[index].from],
                    None => [self.empty + 1 + place, self.empty],
                };
                (0..len).map(pair).collect()
            };
            [padded(&test.ends, self.row_ends), padded(&test.moves, self.row_moves)].concat()
        })
    }
}
