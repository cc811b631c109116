//! The four-step episode of the keyed benchmarks.

use episode_runtime::Episodes;

#[derive(Clone, Copy)]
pub enum Step {
    View,
    Cart,
    Pay,
    Ship,
}

macro_rules! funnel {
    ($name:ident, $within:literal) => {
        #[derive(Episodes, Clone, Copy)]
        #[episodes(event = Step, within = $within)]
        pub enum $name {
            #[episode(Step::View, Step::Cart, Step::Pay, Step::Ship)]
            Order,
        }
    };
}

// At an event per two ticks, a window holds 40 events of each key: keys stay
// live, sweeps are part of the cost, and no span lies on the boundary.
funnel!(ThousandKeys, 80_001);
funnel!(MillionKeys, 80_000_001);

/// Uniformly random keys and steps.
pub fn events(keys: u32, len: usize) -> Vec<(u32, Step)> {
    let mut random = fastrand::Rng::with_seed(4);
    let steps = [Step::View, Step::Cart, Step::Pay, Step::Ship];
    (0..len).map(|_| (random.u32(..keys), steps[random.usize(..4)])).collect()
}
