//! The heap that `Keyed` takes. It needs no timing, so the report measures it itself.

use allocation_counter::measure;
use episode_runtime::{Episodes, Keyed};

use crate::markdown::table;

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 1_000_000_000)]
enum Funnel {
    #[episode("abcd")]
    Order,
}

pub fn report() -> String {
    let rows = [1000, 1_000_000, 2_000_000, 10_000_000_u32].map(|keys| {
        let mut keyed = Keyed::<u32, Funnel>::new();
        let heap = measure(|| {
            for key in 0..keys {
                keyed.push_at(&key, key.into(), b'a').expect("time moves forward");
            }
        });
        let (held, evicted) = (keyed.len(), keyed.evicted());
        keyed.expire(u64::MAX).expect("time moves forward");
        vec![
            keys.to_string(),
            held.to_string(),
            evicted.to_string(),
            format!("{:.0}", heap.bytes_current as f64 / held as f64),
            format!("{:.1}", heap.bytes_max as f64 / f64::from(1 << 20)),
            keyed.len().to_string(),
        ]
    });
    table(
        &["Distinct keys", "Held", "Evicted", "Bytes per key", "Peak MiB", "Held after `expire`"],
        rows,
    )
}
