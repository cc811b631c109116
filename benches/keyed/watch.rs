//! `Watch::send`: beside `route_at`, on two threads, and beside the keyed limiter of `governor`.

use std::hint::black_box;
use std::num::NonZeroU32;
use std::time::{Duration, Instant};

use episode_runtime::{Episodes, Key, Keyed, Watch};
use governor::{Quota, RateLimiter};

use crate::rounds::{Race, Workload};

const LEAK: Duration = Duration::from_secs(1);
/// So deep that no request is refused.
const BURST: u32 = u32::MAX / 8;

#[derive(Episodes, Clone, Copy)]
#[episodes(event = u64, by = client, within = "1s")]
enum Limit {
    #[episode([client; level > BURST, leak = LEAK])]
    Flood,
}

/// Takes events of random keys, from `first` on.
fn timed(events: u64, (first, keys): (u64, u64), mut take: impl FnMut(u64)) -> Duration {
    let (mut random, start) = (fastrand::Rng::new(), Instant::now());
    (0..events).for_each(|_| take(first + random.u64(..keys)));
    start.elapsed()
}

pub fn workload(keys: u64) -> Workload<'static> {
    let (mut keyed, mut now) = (Keyed::<Key, Limit>::new(), Duration::ZERO);
    let (watch, _) = Watch::<Limit>::new();
    let burst = NonZeroU32::new(BURST).expect("it is not zero");
    let limiter =
        RateLimiter::keyed(Quota::with_period(LEAK).expect("it is not zero").allow_burst(burst));
    let time = move |race: &mut Race| {
        let send = |client| _ = black_box(watch.send(client).map(|raised| raised.len()));
        race.time_itself("route_at", |events| {
            timed(events, (0, keys), |client| {
                now += Duration::from_nanos(50);
                _ = black_box(keyed.route_at(now, client).map(Iterator::count));
            })
        });
        race.time_itself("send", |events| timed(events, (0, keys), send));
        race.time_itself("two threads", |events| {
            let half = |first| timed(events.div_ceil(2), (first, keys / 2), send);
            std::thread::scope(|scope| {
                let other = scope.spawn(|| half(keys / 2));
                half(0).max(other.join().expect("it does not panic"))
            })
        });
        race.time_itself("governor", |events| {
            timed(events, (0, keys), |client| _ = black_box(limiter.check_key(&client)))
        });
    };
    (format!("watch {keys}"), Box::new(time))
}
