//! The step rule, as the moves that an event may set off. Every emitter reads these.
//!
//! A *slot* holds one event: each node has one for the start of its latest
//! occurrence, and the runtime's `Role` lists the others.

use std::collections::BTreeSet;

use crate::model::{Length, Measured, Model};
use crate::model::{TestId, Trie, Wait};

/// Made if the event passes any of the tests.
#[derive(Clone)]
pub struct Move {
    pub tests: Vec<TestId>,
    pub slot: usize,
    pub action: Action,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Clear,
    /// Puts the event itself in the slot.
    Note,
    /// Copies the parent's start.
    Inherit(usize),
    /// A note or a copy that also takes a look at a limit, or at whether a barred
    /// event has ended the parent.
    Reach(Option<usize>),
    /// Queues the event.
    Tally,
    /// Adds the event to a bucket, and notes it if that overflows.
    Pour,
    /// Clears a latch, and tells of it.
    Resolve,
    /// Keeps a member's latest occurrence for its groups, if that fits its own window.
    Fit,
    /// For a node that looks back.
    Look,
    /// Adds the event to such a node's queue, if it has reached the parent.
    Hold,
    /// Empties that queue.
    Forget,
    /// Alerts if the event meets the `where` on a rule's measures.
    Meet,
    /// Adds the event to the measure with this index.
    Sample(usize),
    /// Judges the rule's `while`.
    Judge,
}

impl Action {
    pub fn parent(self) -> Option<usize> {
        match self {
            Self::Inherit(parent) => Some(parent),
            Self::Reach(parent) => parent,
            _ => None,
        }
    }
}

/// What a node must keep, given the steps around it.
#[derive(Clone, Copy, Default)]
pub struct Keeping {
    /// Whether a later event may bring it an earlier start. That begins with `where`, and passes on
    /// through each step that cannot simply take its parent's latest start so far.
    pub starts_may_fall: bool,
    /// Whether it chooses among the events that reached its parent.
    pub has_queue: bool,
    /// Whether it notes the last event that reached it, and the start which that event brought.
    has_reached: bool,
    has_brought: bool,
}

impl Keeping {
    /// `every` are the last nodes of the variants with that option, which go by each event's own start.
    fn all(trie: &Trie, every: impl Iterator<Item = usize>) -> Vec<Self> {
        let mut all = vec![Self::default(); trie.nodes.len()];
        for (index, node) in trie.nodes.iter().enumerate() {
            all[index].has_reached =
                node.measured.as_ref().is_some_and(|measured| measured.has_while);
            let Some(parent) = node.parent else { continue };
            let may_fall = all[parent].starts_may_fall;
            let has_queue = node.look_back.is_some() || may_fall && node.limit.is_some();
            let has_where = node.look_back.is_some_and(|look| look.relation.is_some());
            all[index].has_queue = has_queue;
            all[index].starts_may_fall =
                has_where || may_fall && (has_queue || !trie.nodes[parent].bars.is_empty());
            all[parent].has_reached |= has_queue || node.limit.is_some();
            all[parent].has_brought |= has_queue && may_fall;
        }
        for end in every {
            (all[end].has_reached, all[end].has_brought) = (true, all[end].starts_may_fall);
        }
        all
    }

    pub fn looks_back(self) -> bool {
        self.has_queue || self.starts_may_fall
    }
}

/// Each node's moves, in order: an event that is barred after a step may also fill it.
/// Children must move before their parents, so that one event never fills two steps.
pub fn by_node(trie: &Trie) -> Vec<Vec<Move>> {
    with_keeping(trie, &Keeping::all(trie, std::iter::empty()))
}

fn with_keeping(trie: &Trie, keeping: &[Keeping]) -> Vec<Vec<Move>> {
    let mut queues = vec![Vec::new(); trie.nodes.len()];
    for (child, node) in
        trie.nodes.iter().enumerate().filter(|&(child, _)| keeping[child].has_queue)
    {
        node.parent.into_iter().for_each(|parent| queues[parent].push(child));
    }
    let moves = trie.nodes.iter().enumerate().map(|(slot, node)| {
        if let Some(measured) = &node.measured {
            return of_measures(slot, node.test, measured);
        }
        let is_orphan = node.parent.is_some_and(|parent| !trie.nodes[parent].bars.is_empty());
        let action = match node.parent {
            _ if node.tally.is_some() => Action::Tally,
            _ if node.bucket.is_some() => Action::Pour,
            _ if keeping[slot].looks_back() => Action::Look,
            parent if is_orphan || keeping[slot].has_reached || node.limit.is_some() => {
                Action::Reach(parent)
            }
            parent => parent.map_or(Action::Note, Action::Inherit),
        };
        let mut moves = Vec::new();
        for (tests, of_slot, of_queues) in
            [(&node.bars[..], Action::Clear, Action::Forget), (&[node.test], action, Action::Hold)]
        {
            let actions = [(slot, of_slot)]
                .into_iter()
                .chain(queues[slot].iter().map(|&child| (child, of_queues)));
            moves.extend(actions.filter(|_| !tests.is_empty()).map(|(slot, action)| Move {
                tests: tests.into(),
                slot,
                action,
            }));
        }
        moves
    });
    moves.collect()
}

fn of_measures(slot: usize, last_test: TestId, measured: &Measured) -> Vec<Move> {
    let tests = || measured.measures.iter().map(|measure| measure.test);
    let samples = tests().enumerate().map(|(index, test)| (vec![test], Action::Sample(index)));
    let last = match measured.has_while {
        true => (Vec::from_iter(BTreeSet::from_iter(tests())), Action::Judge),
        false => (vec![last_test], Action::Meet),
    };
    samples.chain([last]).map(|(tests, action)| Move { tests, slot, action }).collect()
}

/// Of a node or a variant.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Alerted(usize),
    Reached(usize),
    Brought(usize),
    /// How deep its members go, so that members sort before their groups, and the variant.
    Fitted(usize, usize),
    Heard(usize),
    Unwanted(usize),
    Level(usize),
    Active(usize),
    WaitingSince(usize),
    Changing(usize),
    Waiting(usize),
}

pub struct Program {
    nodes: usize,
    /// The slots after the nodes, sorted: the runtime wants gates first and waits last.
    pub extras: Vec<Role>,
    /// In the order in which one event makes them.
    pub moves: Vec<Move>,
    /// By node, the windows of the variants that need it.
    pub horizons: Vec<Vec<Length>>,
    pub keeping: Vec<Keeping>,
    /// By variant.
    pub groups: Vec<Group>,
}

/// What a variant is made of, when members keep to their own windows.
#[derive(Clone, Default)]
pub struct Group {
    /// The slots whose earliest start is the variant's.
    pub parts: BTreeSet<usize>,
    /// Its own slot, if it is a member with its own window.
    pub fitted: Option<usize>,
    /// The members that have such a slot, at any depth.
    pub bounded: BTreeSet<usize>,
}

/// By variant, its `Role::Fitted` if it needs one.
fn fitted_roles(model: &Model) -> Vec<Option<Role>> {
    let variants = model.variants.len();
    let (mut depths, mut roles) = (vec![0; variants], vec![None; variants]);
    for &group in model.target_order.iter().filter(|&&target| target < variants) {
        for &member in &model.targets[group].members {
            depths[group] = depths[group].max(depths[member] + 1);
            roles[member] = model.variants[member]
                .has_own_window
                .then_some(Role::Fitted(depths[member], member));
        }
    }
    roles
}

impl Program {
    pub fn new(model: &Model) -> Self {
        let Model { trie, variants, targets, .. } = model;
        let with_every = variants.iter().zip(targets).filter(|(variant, _)| variant.every);
        let every =
            with_every.flat_map(|(_, target)| &target.episodes).map(|&episode| trie.ends[episode]);
        let (mut extras, keeping) = (Vec::new(), Keeping::all(trie, every));
        for (index, (node, kept)) in trie.nodes.iter().zip(&keeping).enumerate() {
            extras.extend(kept.has_reached.then_some(Role::Reached(index)));
            extras.extend(kept.has_brought.then_some(Role::Brought(index)));
            extras.extend((!node.unwanted.is_empty()).then_some(Role::Unwanted(index)));
            extras.extend(node.bucket.map(|_| Role::Level(index)));
        }
        let (mut horizons, fitted) = (vec![Vec::new(); trie.nodes.len()], fitted_roles(model));
        let last_tests = |variant: usize| {
            targets[variant].episodes.iter().map(|&episode| trie.nodes[trie.ends[episode]].test)
        };
        extras.extend(fitted.iter().flatten());
        for (index, variant) in variants.iter().enumerate() {
            extras.extend(variant.gate.as_ref().map(|_| Role::Alerted(index)));
            extras.extend(
                variant
                    .latch
                    .then_some([Role::Active(index), Role::Changing(index)])
                    .into_iter()
                    .flatten(),
            );
            extras.extend(variant.has_deadline().then_some(Role::Waiting(index)));
            // In `Ping, !Ping`, every wait is begun by an event that matches the absence.
            let may_relapse =
                |wait: &Wait| last_tests(index).all(|test| !wait.called_off_by.contains(&test));
            let hears = variant.keep.is_some() && variant.wait.as_ref().is_some_and(may_relapse);
            extras.extend(hears.then_some(Role::Heard(index)));
            let limit = variant.wait.as_ref().and_then(|wait| wait.limit);
            extras.extend(limit.map(|_| Role::WaitingSince(index)));
            for &episode in &targets[index].episodes {
                for node in trie.ancestry(trie.ends[episode]) {
                    if horizons[node].contains(&model.max_span(index)) {
                        break;
                    }
                    horizons[node].push(model.max_span(index));
                }
            }
        }
        extras.sort_unstable();

        let moves = with_keeping(trie, &keeping).into_iter().rev().flatten().collect();
        let groups = vec![Group::default(); variants.len()];
        let mut program =
            Self { nodes: trie.nodes.len(), extras, moves, horizons, keeping, groups };
        program.fill_groups(model, &fitted);
        let absent = |variant: usize| Some(variants[variant].wait.as_ref()?.called_off_by.clone());
        // Last, since an event is no earlier than itself. Waits begin after all moves.
        for (index, &role) in program.extras.iter().enumerate() {
            let (tests, action) = match role {
                Role::Fitted(_, member) => {
                    (Some(Vec::from_iter(BTreeSet::from_iter(last_tests(member)))), Action::Fit)
                }
                Role::Unwanted(node) => (Some(trie.nodes[node].unwanted.clone()), Action::Note),
                Role::Waiting(variant) | Role::WaitingSince(variant) => {
                    (absent(variant), Action::Clear)
                }
                Role::Active(variant) => (absent(variant), Action::Resolve),
                _ => continue,
            };
            let slot = program.nodes + index;
            program.moves.extend(tests.map(|tests| Move { tests, slot, action }));
        }
        program
    }

    fn fill_groups(&mut self, model: &Model, fitted: &[Option<Role>]) {
        for &variant in model.target_order.iter().filter(|&&target| target < fitted.len()) {
            let (target, mut group) = (&model.targets[variant], Group::default());
            if target.members.is_empty() {
                group.parts.extend(target.episodes.iter().map(|&episode| model.trie.ends[episode]));
            }
            for &member in &target.members {
                let Group { parts, fitted, bounded } = &self.groups[member];
                group.parts.extend(fitted.map_or_else(|| parts.clone(), |slot| [slot].into()));
                group.bounded.extend(bounded.iter().copied().chain(fitted.map(|_| member)));
            }
            group.fitted = fitted[variant].and_then(|role| self.slot(role));
            self.groups[variant] = group;
        }
    }

    pub fn slots(&self) -> usize {
        self.nodes + self.extras.len()
    }

    pub fn slot(&self, role: Role) -> Option<usize> {
        self.extras.binary_search(&role).ok().map(|index| self.nodes + index)
    }
}
