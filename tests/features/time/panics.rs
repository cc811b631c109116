//! What a panic in the user's code leaves behind, if the caller catches it.

use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use episode_runtime::{Episodes, Keyed, Monitor, Tracer};

thread_local!(static FUSE: Cell<Option<u32>> = const { Cell::new(None) });

/// Panics, without a message, when the fuse has burnt down.
fn burn() -> bool {
    let left = FUSE.take();
    FUSE.set(left.and_then(|left| left.checked_sub(1)));
    if left == Some(0) { resume_unwind(Box::new(())) } else { true }
}

/// Whether `call` panicked, with a fuse of this length.
fn panics<T>(fuse: u32, call: impl FnOnce() -> T) -> bool {
    FUSE.set(Some(fuse));
    let result = catch_unwind(AssertUnwindSafe(call));
    FUSE.set(None);
    result.is_err()
}

macro_rules! in_each_design {
    ($($test:ident: $layout:ident;)*) => {$(
        #[test]
        fn $test() {
            #[derive(Episodes, Clone, Copy)]
            #[episodes(within = 100, layout = $layout)]
            enum Rule {
                #[episode("a", !"b")]
                Soon,
                #[episode("a", !"b" within 900)]
                Late,
                #[episode(b'g' if burn())]
                Guarded,
            }
            let (mut keyed, mut monitor) = (Keyed::<u32, Rule>::new(), Monitor::<Rule>::new());
            (0..1000).for_each(|key| _ = keyed.push_at(&key, 0, b'a').unwrap());
            _ = monitor.push_at(0, b'a').unwrap();
            assert!(panics(0, || keyed.push_at(&0, 150, b'g').map(Iterator::count)));
            assert!(panics(0, || monitor.push_at(150, b'g').map(Iterator::count)));
            assert_eq!((keyed.advance_to(200).unwrap().count(), keyed.wake_at()), (1000, Some(901)));
            assert_eq!((monitor.advance_to(200).unwrap().count(), monitor.wake_at()), (1, Some(901)));
        }
    )*};
}
in_each_design! {
    a_guard_that_panics_changes_nothing_when_unrolled: __unrolled;
    a_guard_that_panics_changes_nothing_in_lists: __lists;
}

/// A key or a note, all of whose traits burn the fuse.
#[derive(PartialEq, Eq)]
struct Risky(u8);

impl Clone for Risky {
    fn clone(&self) -> Self {
        burn();
        Self(self.0)
    }
}

impl Hash for Risky {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        burn();
        self.0.hash(hasher);
    }
}

impl Drop for Risky {
    fn drop(&mut self) {
        burn();
    }
}

#[test]
fn no_wait_fires_early_or_is_held_up_after_keys_and_notes_panic() {
    #[derive(Episodes, Clone, Copy)]
    #[episodes(within = 20)]
    enum Rule {
        #[episode("a", !"b")]
        Soon,
        #[episode("ac", !"d" within 50)]
        Late,
    }
    let (mut random, mut tracer) =
        (fastrand::Rng::with_seed(1), Tracer::<_, Rule, _>::with_limit(30));
    let (mut caught, mut alerts) = (0, 0);
    for now in 0..20_000 {
        let (key, letter) = (Risky(random.u8(..40)), b"aaccbd"[random.usize(..6)]);
        let mut traces = Vec::new();
        caught += usize::from(panics(random.u32(..8), || match now % 4 {
            0 => tracer.advance_to(now).unwrap().for_each(|(_, trace)| traces.push(trace.alert())),
            _ => tracer
                .push_at(&key, now, letter, Risky(0))
                .unwrap()
                .for_each(|trace| traces.push(trace.alert())),
        }));
        for alert in traces {
            let least_span = if matches!(alert.episode(), Rule::Soon) { 20 } else { 50 };
            assert!(alert.time() < now && (least_span..=70).contains(&alert.span()));
            alerts += 1;
        }
        if now % 100 == 0 {
            tracer.advance_to(now).unwrap().for_each(drop);
            assert!(tracer.wake_at().is_none_or(|at| at > now));
        }
    }
    tracer.advance_to(u64::MAX).unwrap().for_each(drop);
    tracer.expire(u64::MAX).unwrap();
    assert!(
        tracer.is_empty() && caught > 1000 && alerts > 1000,
        "{caught} caught, {alerts} alerts"
    );
}
