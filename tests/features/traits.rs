//! The auto traits of the public types, which a change to their fields could take away unseen.

use std::error::Error;
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;

use episode_runtime::{
    Alert, Alerts, Counter, Counts, Episodes, Explanation, FindIter, Key, Keyed, Match, Monitor,
    Progress, RandomState, Reorder, Restored, TimeError, TooLate, Trace, Tracer, Traces,
};

#[derive(Episodes, Clone, Copy, Debug)]
#[episodes(window = 5)]
enum Word {
    #[episode("ab")]
    Ab,
}

#[derive(Episodes, Clone, Copy, Debug)]
#[episodes(within = "1m")]
enum Timed {
    #[episode([letter; distinct(letter) >= 2], !b'z', latch = true)]
    Varied,
}

#[test]
fn the_types_can_be_sent_shared_and_caught() {
    fn auto<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug>() {}
    fn error<T: Error + Copy + Eq + Send + Sync + 'static>() {}
    fn shared<T: Send + Sync>() {}
    fn in_generic_code<M: Episodes>() {
        shared::<(Monitor<M>, Counts<M>, Keyed<Key, M>, Tracer<String, M, String>)>();
    }

    auto::<(Counter<Word>, Counts<Word>, Monitor<Word>, Monitor<Timed>, Explanation)>();
    auto::<(Keyed<String, Timed>, Keyed<u8, Word>, RandomState, Reorder<Duration, String>)>();
    auto::<(Alerts<Timed>, Alert<Timed>, FindIter<Word, u8>, Match<Word>, Key, Progress)>();
    auto::<(Tracer<String, Timed, String>, Trace<Timed, String>, Traces<Timed, String>)>();
    auto::<Restored<Keyed<String, Timed>>>();
    error::<TimeError>();
    error::<TooLate<Duration, u8>>();
    in_generic_code::<Timed>();

    // A note may borrow from something that is dropped before its map.
    let mut tracer = Tracer::<u8, Timed, &str>::new();
    let line = String::from("line");
    assert_eq!(tracer.push_at(&0, Duration::ZERO, b'a', &line).unwrap().len(), 0);
}
