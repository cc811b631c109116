//! The state of an event window: the paper's packed words.

use super::State;
use crate::plan::Plan;

/// A slot's *age* is the length of the shortest suffix of the stream that
/// contains its prefix. All ones stand for ∞.
#[derive(Clone, Copy, Debug)]
pub struct Ages<W, const WORDS: usize, const GATES: usize> {
    /// The paper's `L`.
    pub words: [W; WORDS],
    /// Events since each gate's last alert. The maximum outlasts every window
    /// and cooldown, so it also stands for "never".
    since_alert: [Unaligned; GATES],
}

/// As bytes, so that an empty array of them does not pad a one-byte state.
type Unaligned = [u8; 4];

impl<W, const WORDS: usize, const GATES: usize> Ages<W, WORDS, GATES> {
    pub const fn new(words: [W; WORDS]) -> Self {
        Self { words, since_alert: [[u8::MAX; 4]; GATES] }
    }

    #[inline(always)]
    fn since_alert(&self, gate: usize) -> u64 {
        u32::from_ne_bytes(self.since_alert[gate]).into()
    }

    #[inline(always)]
    fn wait(&mut self, events: u32) {
        for since in &mut self.since_alert {
            *since = u32::from_ne_bytes(*since).saturating_add(events).to_ne_bytes();
        }
    }

    /// A slot's word, and its lowest bit there.
    #[inline(always)]
    fn locate(plan: &Plan, slot: usize) -> (usize, u32) {
        let block_bits = plan.packing.age_bits + 1;
        let per_word = (u64::BITS / block_bits) as usize;
        let (word, block) = if WORDS == 1 { (0, slot) } else { (slot / per_word, slot % per_word) };
        (word, block as u32 * block_bits)
    }
}

pub trait Word: Copy + Send + Sync + Into<u64> + 'static {
    const ZERO: Self;
    fn truncate(bits: u64) -> Self;
}

macro_rules! words {
    ($($word:ty)*) => {$(
        impl Word for $word {
            const ZERO: Self = 0;

            #[inline(always)]
            fn truncate(bits: u64) -> Self {
                bits as Self
            }
        }
    )*};
}
words!(u8 u16 u32 u64);

#[inline(always)]
fn infinity(plan: &Plan) -> u64 {
    (1 << plan.packing.age_bits) - 1
}

/// In every block at once, the overflow bit if `age <= limit`.
#[inline(always)]
fn at_most(ages: u64, limits: u64, ones: u64, plan: &Plan) -> u64 {
    let overflow_bits = ones << plan.packing.age_bits;
    ((limits | overflow_bits) - ages) & overflow_bits
}

/// What only an event window's state can do.
pub trait Packed: State<Clock = ()> {
    const ZERO: Self;

    /// A slot's age, or whatever else its block holds.
    fn block(&self, plan: &Plan, slot: usize) -> u64;

    /// An age too great for a block becomes ∞.
    fn set_age(&mut self, plan: &Plan, slot: usize, age: u64);

    /// Passes positions at which nothing happened, and saturates ages that ran past ∞.
    fn skip(&mut self, plan: &Plan, positions: u64);

    /// Whether no occurrence under way can still fit after one more event.
    fn is_idle(&self, plan: &Plan) -> bool;

    /// The age of the oldest episode that the target needs.
    #[inline(always)]
    fn target_age(&self, plan: &Plan, target: usize) -> u64 {
        plan.ends_of(target).fold(0, |oldest, slot| self.block(plan, slot).max(oldest))
    }
}

impl<W: Word, const WORDS: usize, const GATES: usize> Packed for Ages<W, WORDS, GATES> {
    const ZERO: Self = Self::new([W::ZERO; WORDS]);

    #[inline(always)]
    fn block(&self, plan: &Plan, slot: usize) -> u64 {
        let (word, shift) = Self::locate(plan, slot);
        self.words[word].into() >> shift & infinity(plan)
    }

    #[inline(always)]
    fn set_age(&mut self, plan: &Plan, slot: usize, age: u64) {
        let (word, shift) = Self::locate(plan, slot);
        let others = self.words[word].into() & !(infinity(plan) << shift);
        self.words[word] = W::truncate(others | age.min(infinity(plan)) << shift);
    }

    #[inline(always)]
    fn skip(&mut self, plan: &Plan, positions: u64) {
        let age_bits = plan.packing.age_bits;
        for (word, &ones) in self.words.iter_mut().zip(plan.packing.ones) {
            let sums = (*word).into() + ones * positions.min(infinity(plan));
            let overflowed = sums & ones << age_bits;
            *word = W::truncate((sums ^ overflowed) | (overflowed - (overflowed >> age_bits)));
        }
        self.wait(positions.try_into().unwrap_or(u32::MAX));
    }

    #[inline(always)]
    fn is_idle(&self, plan: &Plan) -> bool {
        let mut words = self.words.iter().zip(plan.packing.ones);
        words.all(|(&word, &ones)| at_most(word.into(), ones * (plan.window - 1), ones, plan) == 0)
    }
}

impl<W: Word, const WORDS: usize, const GATES: usize> State for Ages<W, WORDS, GATES> {
    type Clock = ();
    const EPOCH: () = ();

    #[inline(always)]
    fn tick(&mut self) {
        self.wait(1);
    }

    #[inline(always)]
    fn any_moved(&self, before: &Self, plan: &Plan) -> bool {
        let mut moved = 0;
        for word in 0..WORDS {
            let (ages, ones) = (self.words[word].into(), plan.packing.ones[word]);
            moved |= at_most(ages, before.words[word].into(), ones, plan)
                & at_most(ages, ones * plan.window, ones, plan)
                & plan.packing.end_bits[word];
        }
        moved != 0
    }

    /// An occurrence that stayed where it was is now one event older.
    #[inline(always)]
    fn moved(&self, before: &Self, plan: &Plan, target: usize) -> bool {
        self.target_age(plan, target) <= before.target_age(plan, target)
    }

    #[inline(always)]
    fn span(&self, plan: &Plan, target: usize, (): ()) -> u64 {
        self.target_age(plan, target) - 1
    }

    #[inline(always)]
    fn fits(&self, plan: &Plan, target: usize, (): ()) -> bool {
        self.target_age(plan, target) <= plan.window
    }

    #[inline(always)]
    fn admit(&mut self, plan: &Plan, target: usize, gate: usize, (): ()) -> bool {
        let (options, since) = (&plan.gates[gate], self.since_alert(gate));
        let admitted =
            since >= options.cooldown && (options.overlap || self.span(plan, target, ()) < since);
        if admitted {
            self.since_alert[gate] = [0; 4];
        }
        admitted
    }

    #[inline(always)]
    fn live_until(&self, plan: &Plan) -> Option<()> {
        let cooling = (0..GATES).any(|gate| self.since_alert(gate) + 1 < plan.gates[gate].cooldown);
        (cooling || !self.is_idle(plan)).then_some(())
    }
}
