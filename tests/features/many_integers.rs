//! Counting with so many integer literals that a symbol is the number of a test.

use episode_runtime::{Counter, Episodes};

const WINDOW: usize = 60;

macro_rules! rules {
    ($($name:ident $first:literal $second:literal $third:literal;)*) => {
        #[derive(Episodes, Clone, Copy, PartialEq, Debug)]
        #[episodes(event = u16, window = 60)]
        enum Mined {
            $(#[episode($first, $second, $third)] $name,)*
            #[episode(70 | 71, !3, 40_000)]
            Barred,
        }
        const STEPS: &[[u16; 3]] = &[$([$first, $second, $third]),*];
    };
}

rules! {
    A 0 1 2; B 3 4 5; C 6 7 8; D 9 10 11; E 12 13 14; F 15 16 17; G 18 19 20; H 21 22 23;
    I 24 25 26; J 27 28 29; K 30 31 32; L 33 34 256; M 0 1 257; N 5 5 5;
}

#[test]
fn busy_and_quiet_slices_count_as_each_window_does() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut events = Vec::new();
    for spell in 0..12 {
        let mut event = || match random.u16(..44) {
            _ if spell % 2 == 1 => [999, 2][random.usize(..2)],
            kind @ ..38 => kind,
            rare => [70, 71, 256, 257, 512, 40_000][usize::from(rare - 38)],
        };
        events.extend((0..9000).map(|_| event()));
    }
    let (counts, mut counter) = (Mined::count(&events), Counter::<Mined>::new());
    events.iter().for_each(|event| counter.push(event));
    assert!(counts == counter.counts() && counts[Mined::Barred] > 0);
    for (steps, &variant) in STEPS.iter().zip(Mined::EPISODES) {
        let contains = |window: &&[u16]| {
            let mut rest = window.iter();
            steps.iter().all(|step| rest.any(|event| event == step))
        };
        assert_eq!(counts[variant], events.windows(WINDOW).filter(contains).count() as u64);
    }
    let mut monitor = episode_runtime::Monitor::<Mined>::new();
    assert_eq!(
        Mined::find_iter(&events).count(),
        events.iter().map(|event| monitor.push(event).len()).sum::<usize>()
    );
}
