//! The paper's state for an event window: ages packed into words.

use crate::automaton::{
    Aging, Automaton, Mark, Observer, State, Symbol, Tester, Word, Zero, admits, completes,
};

/// The paper's transition, with constant masks.
pub trait Masks: Automaton {
    type Words: Zero;
    /// The paper's `I0`.
    const INITIAL: Self::Words;
    const WORDS: WordPlan;

    /// Without `SATURATE`, ages may run on past ∞.
    fn step<const SATURATE: bool>(ages: &mut Self::Words, symbol: Symbol<Self::Symbol>);

    /// Notes what the current window lacks: a serial episode in the block of its
    /// last step, and a group in its count.
    fn add_misses(ages: &Self::Words, serial: &mut Self::Words, groups: &mut Self::Counts);
}

/// How ages are packed. A *block* holds one, and is numbered across the words.
#[derive(Debug)]
pub struct WordPlan {
    /// The paper's Ω.
    pub age_bits: u32,
    /// The paper's `E1`, by word.
    pub ones: &'static [u64],
    /// The overflow bits of the episodes' last blocks, by word.
    pub end_bits: &'static [u64],
    /// The last block of each serial episode.
    pub ends: &'static [u16],
    /// Each node and a block that tracks it, sorted. The concatenated layout has several per node.
    pub blocks: &'static [(u16, u16)],
}

impl WordPlan {
    #[inline(always)]
    fn infinity(&self) -> u64 {
        (1 << self.age_bits) - 1
    }

    /// A block's word, and its lowest bit there.
    #[inline(always)]
    fn locate(&self, words: usize, block: u16) -> (usize, u32) {
        let (block, block_bits) = (u32::from(block), self.age_bits + 1);
        let per_word = u64::BITS / block_bits;
        let (word, block) =
            if words == 1 { (0, block) } else { (block / per_word, block % per_word) };
        (word as usize, block * block_bits)
    }

    /// An age, or whatever else the block holds.
    #[inline(always)]
    pub(crate) fn get<W: Word>(&self, words: &[W], block: u16) -> u64 {
        let (word, shift) = self.locate(words.len(), block);
        words[word].into() >> shift & self.infinity()
    }

    /// An age too great for a block becomes ∞.
    #[inline(always)]
    pub(crate) fn set<W: Word>(&self, words: &mut [W], block: u16, age: u64) {
        let (word, shift) = self.locate(words.len(), block);
        let others = words[word].into() & !(self.infinity() << shift);
        words[word] = W::truncate(others | age.min(self.infinity()) << shift);
    }

    /// Adds to every age, stopping at ∞.
    #[inline(always)]
    fn add<W: Word>(&self, words: &mut [W], positions: u64) {
        for (word, &ones) in words.iter_mut().zip(self.ones) {
            let sums = (*word).into() + ones * positions.min(self.infinity());
            let overflowed = sums & ones << self.age_bits;
            *word = W::truncate((sums ^ overflowed) | (overflowed - (overflowed >> self.age_bits)));
        }
    }

    /// Pulls the ages that ran on past ∞ back to it.
    #[inline(always)]
    pub(crate) fn saturate<W: Word>(&self, words: &mut [W]) {
        self.add(words, 0);
    }

    /// In every block of a word at once, the overflow bit if `age <= limit`.
    #[inline(always)]
    fn at_most(&self, word: usize, ages: u64, limits: u64) -> u64 {
        let overflow_bits = self.ones[word] << self.age_bits;
        ((limits | overflow_bits) - ages) & overflow_bits
    }
}

/// All ones in a block stand for ∞.
#[derive(Clone, Copy, Debug)]
pub struct Ages<W, const WORDS: usize, const GATES: usize> {
    /// The paper's `L`.
    pub(crate) words: [W; WORDS],
    /// Events since each gate's last alert. The maximum outlasts every window
    /// and cooldown, so it also stands for "never".
    pub(crate) since_alert: [Unaligned; GATES],
}

/// As bytes, so that an empty array of them does not pad a one-byte state.
type Unaligned = [u8; 4];

impl<W: Word, const WORDS: usize, const GATES: usize> Ages<W, WORDS, GATES> {
    #[inline(always)]
    pub(crate) fn since_alert(&self, gate: usize) -> u64 {
        u32::from_ne_bytes(self.since_alert[gate]).into()
    }

    #[inline(always)]
    fn age_gates(&mut self, events: u32) {
        for since in &mut self.since_alert {
            *since = u32::from_ne_bytes(*since).saturating_add(events).to_ne_bytes();
        }
    }

    #[inline(always)]
    fn step<A: Masks<Words = [W; WORDS]>>(&mut self, symbol: Symbol<A::Symbol>) {
        self.age_gates(1);
        A::step::<true>(&mut self.words, symbol);
    }

    /// A sieve for [`completes`], on all the blocks of a word at once: whether any episode
    /// that fits has failed to grow older since `before`.
    #[inline(always)]
    fn any_moved<A: Masks>(&self, before: &Self) -> bool {
        let (plan, mut moved) = (&A::WORDS, 0);
        for word in 0..WORDS {
            let ages = self.words[word].into();
            moved |= plan.at_most(word, ages, before.words[word].into())
                & plan.at_most(word, ages, plan.ones[word] * A::PLAN.window)
                & plan.end_bits[word];
        }
        moved != 0
    }

    /// Whether the variant's gate lets an occurrence through. If so, it records the alert.
    #[inline(always)]
    fn admit<A: Masks>(&mut self, variant: usize, span: u64) -> bool {
        if const { !A::PLAN.alerts_as_usual() } && !A::PLAN.variants[variant].alerts {
            return false;
        }
        let Some(options) = A::PLAN.variants[variant].gate.filter(|_| GATES > 0) else {
            return true;
        };
        // The `min` changes nothing, but spares firmware a bounds check.
        let gate = (usize::from(options.slot) - A::PLAN.nodes.len()).min(GATES - 1);
        let since = self.since_alert(gate);
        let admitted = admits(options, since, span >= since);
        if admitted {
            self.since_alert[gate] = [0; 4];
        }
        admitted
    }
}

impl<A, W: Word, const WORDS: usize, const GATES: usize> State<A> for Ages<W, WORDS, GATES>
where
    A: Masks<Words = [W; WORDS]>,
{
    type Answers = Symbol<A::Symbol>;
    const FRESH: Self = Self { words: A::INITIAL, since_alert: [[u8::MAX; 4]; GATES] };

    #[inline(always)]
    fn take(
        &mut self,
        _: u64,
        &symbol: &Self::Answers,
        _: &A::Values,
        observer: &mut impl Observer,
    ) {
        /// Ages are relative, so any position beyond them all will do for the event's.
        const NOW: u64 = 1 << 40;
        let before = *self;
        self.step::<A>(symbol);
        if self.any_moved::<A>(&before) {
            for variant in 0..A::PLAN.variants.len() {
                // A `map` over both states would not be inlined, and would push them out of registers.
                let old = Mark::at(NOW - Aging::<A>::target_age(&before, variant));
                let new = Mark::at(NOW + 1 - Aging::<A>::target_age(self, variant));
                let (occurs, span) = (completes(old, new, A::PLAN.window - 1, NOW), NOW - new.time);
                observer.alert_if(occurs && self.admit::<A>(variant, span), variant, span);
            }
        }
    }

    #[inline(always)]
    fn holds(&self, _: u64, variant: usize) -> bool {
        Aging::<A>::target_age(self, variant) <= A::PLAN.window
    }

    fn elapsed(&self, _: u64, node: usize) -> Option<u64> {
        let blocks = A::WORDS.blocks;
        let &(_, block) = blocks
            .get(blocks.partition_point(|&(block_node, _)| usize::from(block_node) < node))?;
        Some(A::WORDS.get(&self.words, block) - 1)
    }

    #[inline(always)]
    fn is_live(&self, _: u64) -> bool {
        let plan = &A::WORDS;
        let is_cooling = |gate| {
            let lasts = A::PLAN.keeps_alive(A::PLAN.nodes.len() + gate, 0);
            lasts.is_some_and(|lasts| self.since_alert(gate) < lasts)
        };
        let has_room = |word: usize| {
            plan.at_most(word, self.words[word].into(), plan.ones[word] * (A::PLAN.window - 1)) != 0
        };
        (0..GATES).any(is_cooling) || (0..WORDS).any(has_room)
    }
}

impl<A, W: Word, const WORDS: usize, const GATES: usize> Aging<A> for Ages<W, WORDS, GATES>
where
    A: Masks<Words = [W; WORDS]>,
{
    #[inline(always)]
    fn pass<E>(&mut self, event: &E)
    where
        A: Tester<E>,
    {
        self.step::<A>(Symbol(A::__symbol_of(event)));
    }

    #[inline(always)]
    fn skip(&mut self, positions: u64) {
        A::WORDS.add(&mut self.words, positions);
        self.age_gates(positions.try_into().unwrap_or(u32::MAX));
    }

    #[inline(always)]
    fn target_age(&self, target: usize) -> u64 {
        let age = |&episode: &u16| A::WORDS.get(&self.words, A::WORDS.ends[usize::from(episode)]);
        A::PLAN.targets[target].iter().fold(0, |oldest, episode| age(episode).max(oldest))
    }

    #[inline(always)]
    fn each_age(&self, mut visit: impl FnMut(usize, u64)) {
        let mut previous = None;
        for &(node, block) in A::WORDS.blocks {
            if previous.replace(node) != Some(node) {
                visit(node.into(), A::WORDS.get(&self.words, block));
            }
        }
    }

    #[inline(always)]
    fn set_ages(&mut self, age_of: impl Fn(usize) -> u64) {
        for &(node, block) in A::WORDS.blocks {
            A::WORDS.set(&mut self.words, block, age_of(node.into()));
        }
    }
}
