//! Finding an event's tests among many, with patterns of every shape.

use std::cell::Cell;

use episode_runtime::{Episodes, Monitor};

#[derive(Clone, Copy, PartialEq)]
enum Event {
    Idle,
    Heat(u8),
    Move { x: u8, y: u8 },
    Path([u8; 3]),
}
use Event::{Heat as Warmth, *};

const HOT: Event = Heat(9);

thread_local!(static GUARDED: Cell<u32> = const { Cell::new(0) });

fn is_odd(x: &u8) -> bool {
    GUARDED.set(GUARDED.get() + 1);
    x % 2 == 1
}

macro_rules! shapes {
    ($($name:ident $layout:ident)*) => {$(
        #[derive(Episodes, Clone, Copy)]
        #[episodes(event = Event, window = 4, layout = $layout)]
        enum $name {
            #[episode(Idle, Heat(0..=5), !Event::Idle, Warmth(5..))]
            Ranges,
            #[episode(HOT | Move { x: 0, .. }, Move { x, y: 1 | 2 } if is_odd(x))]
            Alternatives,
            #[episode(Path([first, rest @ ..]) if rest.contains(first), _n @ (Move { y: 3.., .. } | Idle))]
            Bindings,
            #[episode(Heat(9), any if !matches!(any, Idle), Path([.., 1]))]
            Anything,
        }
    )*};
}
shapes!(Unrolled __unrolled Listed __lists);

#[test]
fn lists_find_what_trying_every_test_does() {
    let mut random = fastrand::Rng::with_seed(1);
    let (mut unrolled, mut listed, mut seen) =
        (Monitor::<Unrolled>::new(), Monitor::<Listed>::new(), [false; 4]);
    for _ in 0..20_000 {
        let [x, y, z] = [(); 3].map(|()| random.u8(..4));
        let event = [Idle, Heat(x * 3), Move { x, y }, Path([x, y, z])][random.usize(..4)];
        let guarded = GUARDED.get();
        let alerts = listed.push(event);
        assert!(
            GUARDED.get() == guarded || matches!(event, Move { y: 1 | 2, .. }),
            "a guard ran in vain"
        );
        alerts.clone().for_each(|alert| seen[alert.episode() as usize] = true);
        assert_eq!(format!("{alerts:?}"), format!("{:?}", unrolled.push(event)));
    }
    assert_eq!(seen, [true; 4]);
}
