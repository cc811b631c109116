//! Which variants a snapshot shares with this program, and so which slots carry over.

use core::fmt;
use core::marker::PhantomData;

use serde_core::de::{Error, SeqAccess};
use serde_core::{Serialize, Serializer};

use super::List;
use super::digests::{Digests, digests, has_same_options, options_digest};
use super::parsing::{Parse, Seq, each, ensure, next, next_name, next_seq};
use crate::automaton::{Array, Automaton, Of, Role};

/// The nodes of each of the variant's own episodes, last first. A group has none of its own.
fn nodes<A: Automaton>(variant: usize) -> impl Iterator<Item = usize> + Clone {
    let episodes =
        if A::PLAN.variants[variant].members.is_empty() { A::PLAN.targets[variant] } else { &[] };
    episodes.iter().flat_map(|&episode| A::PLAN.path(A::PLAN.ends[usize::from(episode)].into()))
}

pub(super) struct Variants<A>(PhantomData<A>);

impl<A> Variants<A> {
    pub fn new() -> Self {
        Self(PhantomData)
    }
}

impl<A: Automaton> Serialize for Variants<A> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let variants = A::PLAN.identities.iter().enumerate().map(|(variant, name)| {
            let (Digests { steps, shape }, options) =
                (digests::<A>(variant), options_digest::<A>(variant));
            let is_fitted = A::PLAN.fitted(variant).is_some();
            (
                name,
                steps,
                options,
                shape,
                is_fitted,
                List(nodes::<A>(variant).map(|node| node as u16)),
            )
        });
        List(variants).serialize(to)
    }
}

/// Hears of the variants that were added, removed or altered.
pub(super) trait Changes {
    /// `saved` is its place in the snapshot, if it has one.
    fn add(&mut self, name: &str, saved: Option<u16>);

    /// The state of a saved variant does not carry over.
    fn reset(&mut self, _name: &str) {}

    /// The changed variant at that place will still resolve its alerts.
    fn resolves(&mut self, _saved: u16) {}

    /// The variant at that place has alerted and not resolved, for the key whose last event has this
    /// number. Returns whether that key will be asked for.
    fn is_open(&mut self, _saved: u16, _last_event: u64) -> bool {
        false
    }

    fn accept<E: Error>(&self) -> Result<(), E>
    where
        Self: Sized,
    {
        Ok(())
    }
}

/// Refuses any change, and names as many as it has room for.
pub(super) struct Written {
    text: [u8; 400],
    len: usize,
    left_out: usize,
}

impl Default for Written {
    fn default() -> Self {
        Self { text: [0; _], len: 0, left_out: 0 }
    }
}

impl fmt::Write for Written {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let room = self.text[self.len..].get_mut(..text.len()).ok_or(fmt::Error)?;
        room.copy_from_slice(text.as_bytes());
        self.len += text.len();
        Ok(())
    }
}

impl Changes for Written {
    fn add(&mut self, name: &str, _: Option<u16>) {
        let (before, comma) = (self.len, if self.len > 0 { ", " } else { "" });
        if fmt::write(self, format_args!("{comma}`{}`", name.escape_debug())).is_err() {
            (self.len, self.left_out) = (before, self.left_out + 1);
        }
    }

    fn accept<E: Error>(&self) -> Result<(), E> {
        if self.len + self.left_out == 0 {
            return Ok(());
        }
        let names = str::from_utf8(&self.text[..self.len]).unwrap_or_default();
        let more = fmt::from_fn(|f| match self.left_out {
            0 => Ok(()),
            more => write!(f, " and {more} more"),
        });
        Err(E::custom(format_args!("these variants differ from the snapshot's: {names}{more}")))
    }
}

pub(super) struct Carryover<A: Automaton> {
    pub version: u32,
    /// What a slot's event was saved as, and the slot. Sorted, so those that have none come first.
    slots: Of<A::Slots, (Option<Role>, u16)>,
    /// By variant, its place in the snapshot if it is unchanged, or only tuned.
    pub variants: <A::Counts as Array<u64>>::Of<Option<u16>>,
    /// By variant, whether it was saved with no slot of `Role::Fitted`, and a group that carries over needs one.
    is_unfitted: <A::Counts as Array<u64>>::Of<bool>,
}

impl<A: Automaton> Carryover<A> {
    pub fn new(version: u32) -> Self {
        let (variants, is_unfitted) = (A::Counts::of(None), A::Counts::of(false));
        Self { version, slots: A::Slots::of((None, 0)), variants, is_unfitted }
    }

    /// The slots that a state must [adopt](crate::automaton::State::adopt), with their variants, members first.
    pub fn unfitted(&self) -> impl Iterator<Item = (usize, usize)> {
        let extras = if A::PLAN.groups.is_empty() { &[] } else { A::PLAN.extras };
        (A::PLAN.nodes.len()..).zip(extras).filter_map(|(slot, &role)| match role {
            Role::Fitted(member) if self.is_unfitted.as_ref()[usize::from(member)] => {
                Some((slot, member.into()))
            }
            _ => None,
        })
    }

    /// The slots that take what was saved in `role`.
    #[inline]
    pub fn slots(&self, role: Role) -> impl Iterator<Item = u16> {
        let slots = self.slots.as_ref();
        let later = &slots[slots.partition_point(|&(saved, _)| saved < Some(role))..];
        later.iter().take_while(move |&&(saved, _)| saved == Some(role)).map(|&(_, slot)| slot)
    }

    /// Links the slots after the nodes, once the nodes and the variants are linked.
    fn finish(&mut self) {
        let (slots, variants) = (self.slots.as_mut(), self.variants.as_ref());
        for slot in 0..slots.len() {
            let node = |node: u16| match slots[usize::from(node)].0? {
                Role::Start(saved) => Some(saved),
                _ => None,
            };
            let variant = |variant: u16| variants[usize::from(variant)];
            if let Role::Fitted(member) = A::PLAN.role(slot) {
                let mut groups = A::PLAN.variants.iter().zip(variants);
                self.is_unfitted.as_mut()[usize::from(member)] &=
                    groups.any(|(group, saved)| saved.is_some() && group.members.contains(&member));
            }
            let saved = match A::PLAN.role(slot) {
                Role::Fitted(index) => variant(index).map(Role::Fitted),
                Role::Heard(index) => variant(index).map(Role::Heard),
                Role::Start(index) => node(index).map(Role::Start),
                Role::Reached(index) => node(index).map(Role::Reached),
                Role::Unwanted(index) => node(index).map(Role::Unwanted),
                Role::Level(index) => node(index).map(Role::Level),
                Role::Brought(index) => node(index).map(Role::Brought),
                Role::Changing(index) => variant(index).map(Role::Changing),
                Role::Active(index) => variant(index).map(Role::Active),
                Role::Alerted(index) => variant(index).map(Role::Alerted),
                Role::Waiting(index) => variant(index).map(Role::Waiting),
                Role::WaitingSince(index) => variant(index).map(Role::WaitingSince),
            };
            slots[slot] = (saved, slot as u16);
        }
        slots.sort_unstable();
    }
}

/// Reads the list of variants.
pub(super) struct SavedVariants<'a, A: Automaton, C> {
    pub carryover: &'a mut Carryover<A>,
    pub changes: &'a mut C,
}

impl<'de, A: Automaton, C: Changes> Parse<'de> for SavedVariants<'_, A, C> {
    type Value = ();

    fn parse<Q: SeqAccess<'de>>(mut self, seq: &mut Q) -> Result<(), Q::Error> {
        let mut is_saved = A::Counts::of(false);
        for place in 0.. {
            ensure(place < u16::MAX, "it has too many variants")?;
            match seq.next_element_seed(Seq(SavedVariant(&mut self, place)))? {
                None => break,
                Some(None) => {}
                Some(Some(saved_variant)) => {
                    let is_repeated =
                        core::mem::replace(&mut is_saved.as_mut()[saved_variant], true);
                    ensure(!is_repeated, "it has a variant twice")?;
                }
            }
        }
        let added =
            A::PLAN.identities.iter().zip(is_saved.as_ref()).filter(|(_, is_saved)| !**is_saved);
        added.for_each(|(name, _)| self.changes.add(name, None));
        self.carryover.finish();
        Ok(())
    }
}

/// Reads the variant at a place in the snapshot, and gives its namesake here.
struct SavedVariant<'a, 'b, A: Automaton, C>(&'a mut SavedVariants<'b, A, C>, u16);

impl<'de, A: Automaton, C: Changes> Parse<'de> for SavedVariant<'_, '_, A, C> {
    type Value = Option<usize>;

    fn fields(&self) -> Option<usize> {
        Some(match self.0.carryover.version {
            1 => 4,
            2..=4 => 5,
            _ => 6,
        })
    }

    fn parse<Q: SeqAccess<'de>>(self, seq: &mut Q) -> Result<Option<usize>, Q::Error> {
        let Self(SavedVariants { carryover, changes }, place) = self;
        let current = next_name(seq, |name| {
            // From its old place on, since most variants have moved little.
            let (all, first) = (A::PLAN.identities, usize::from(place));
            let mut places = (first..all.len()).chain((0..first.min(all.len())).rev());
            let found = places.find(|&index| all[index] == name);
            if found.is_none() {
                changes.add(name, Some(place));
                changes.reset(name);
            }
            Ok(found)
        })?;
        let (steps, options): (u64, u64) = (next(seq)?, next(seq)?);
        let shape: Option<u64> = if carryover.version == 1 { None } else { Some(next(seq)?) };
        let is_fitted = carryover.version >= 5 && next(seq)?;
        let ours = current.map(digests::<A>);
        let has_same_steps = ours.is_some_and(|ours| ours.steps == steps);
        if let Some(altered) = current.filter(|&index| {
            !has_same_steps || !has_same_options::<A>(index, options, carryover.version)
        }) {
            changes.add(A::PLAN.identities[altered], Some(place));
        }
        let kept = current.filter(|_| has_same_steps || ours.map(|ours| ours.shape) == shape);
        if let Some(variant) = kept {
            carryover.variants.as_mut()[variant] = Some(place);
            carryover.is_unfitted.as_mut()[variant] = !is_fitted;
        } else if let Some(variant) = current {
            changes.reset(A::PLAN.identities[variant]);
        }
        if kept
            .map(|index| &A::PLAN.variants[index])
            .is_some_and(|plan| plan.alerts && plan.latch.is_some())
        {
            changes.resolves(place);
        }
        let mut nodes = kept.into_iter().flat_map(nodes::<A>);
        let link = each(|saved: u16| {
            // Tuning can make two nodes one, and then the variant whose steps are the same decides.
            if let Some((role, _)) = nodes.next().map(|node| &mut carryover.slots.as_mut()[node])
                && (has_same_steps || role.is_none())
            {
                *role = Some(Role::Start(saved));
            }
            Ok(())
        });
        next_seq(seq, link)?;
        Ok(current)
    }
}
