//! Alerts that a change of the rules would leave open for ever.

use episode_runtime::{Episodes, Keyed, Monitor, Restored, Tracer};

#[derive(Episodes, Clone, Copy)]
#[episodes(event = u32, within = 10)]
enum Before {
    #[episode(1000.., !..1000, latch = true)]
    Edited,
    #[episode(1000.., latch = true, within = 99)]
    Gone,
    #[episode(1000.., latch = true, within = 99)]
    Unlatched,
    #[episode(1000.., !0, latch = true)]
    Silenced,
    #[episode(1000.., latch = true, within = 99)]
    Tuned,
    #[episode(1000.., !0, latch = true)]
    Unchanged,
    #[episode(1000.., !0, latch = true, alert = false)]
    NeverTold,
    #[episode(1000.., latch = true, within = 99, for = 50)]
    NotYetTold,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(event = u32, within = 10)]
enum After {
    #[episode(2000.., !..2000, latch = true)]
    Edited,
    #[episode(1000.., within = 99)]
    Unlatched,
    #[episode(1000.., !0, latch = true, alert = false)]
    Silenced,
    #[episode(1000.., latch = true, within = 50, keep = 5)]
    Tuned,
    #[episode(1000.., !0, latch = true)]
    Unchanged,
}

const OPEN: [&str; 4] = ["Edited", "Gone", "Unlatched", "Silenced"];

fn restored<T>(saved: &impl serde::Serialize) -> Restored<T>
where
    Restored<T>: serde::de::DeserializeOwned,
{
    postcard::from_bytes(&postcard::to_stdvec(saved).unwrap()).unwrap()
}

#[test]
fn a_monitor_names_just_those_that_were_told_and_will_not_resolve() {
    let mut monitor = Monitor::<Before>::new();
    _ = monitor.push_at(0, 1500);
    _ = monitor.advance_to(20);
    assert!(restored::<Monitor<After>>(&monitor).unresolved().eq(OPEN.map(|name| (&(), name))));
    assert_eq!(restored::<Monitor<Before>>(&monitor).unresolved().count(), 0);
}

#[test]
fn a_map_names_their_keys() {
    #[derive(serde::Deserialize, Clone, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
    struct Name(u8);
    let (mut keyed, mut tracer) = (Keyed::<u8, Before>::new(), Tracer::<u8, Before, ()>::new());
    // The second key's absences are overdue, but have not been given out.
    for (key, time) in [(1, 0), (2, 0), (1, 20)] {
        _ = (keyed.push_at(&key, time, 1500), tracer.push_at(&key, time, 1500, ()));
    }
    let keyed = restored::<Keyed<Name, After>>(&keyed);
    let tracer = restored::<Tracer<Name, After, ()>>(&tracer);
    for mut open in [Vec::from_iter(keyed.unresolved()), Vec::from_iter(tracer.unresolved())] {
        open.sort_by_key(|&(key, _)| key);
        assert_eq!(
            open,
            [
                &OPEN.map(|name| (&Name(1), name))[..],
                &[(&Name(2), "Gone"), (&Name(2), "Unlatched")]
            ]
            .concat()
        );
    }
}
