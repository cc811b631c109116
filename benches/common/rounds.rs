//! Runs a suite several times over, so that a noisy spell on the machine cannot
//! fall on one contender alone.

use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, BenchmarkId, Criterion, SamplingMode, Throughput};

const ROUNDS: u32 = 10;

/// The contenders on one workload.
pub struct Race<'a> {
    group: BenchmarkGroup<'a, WallTime>,
    round: u32,
}

impl Race<'_> {
    /// Times `run`, which takes `events` events each time.
    pub fn time<T>(&mut self, name: &str, events: usize, mut run: impl FnMut() -> T) {
        self.group.throughput(Throughput::Elements(events as u64));
        self.group
            .bench_function(BenchmarkId::new(name, self.round), |bencher| bencher.iter(&mut run));
    }

    /// The same where `run` is told how many events to take, and times itself.
    #[allow(dead_code, reason = "not every benchmark draws events as it goes")]
    pub fn time_itself(&mut self, name: &str, mut run: impl FnMut(u64) -> Duration) {
        self.group.throughput(Throughput::Elements(1));
        let id = BenchmarkId::new(name, self.round);
        self.group.bench_function(id, |bencher| bencher.iter_custom(&mut run));
    }
}

pub type Workload<'a> = (String, Box<dyn FnMut(&mut Race) + 'a>);

pub fn run(mut workloads: Vec<Workload>) {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .nresamples(1001)
        .warm_up_time(Duration::from_millis(50))
        .measurement_time(Duration::from_millis(250))
        .configure_from_args();
    for round in 1..=ROUNDS {
        for (name, workload) in &mut workloads {
            let mut group = criterion.benchmark_group(name.clone());
            group.sampling_mode(SamplingMode::Flat);
            workload(&mut Race { group, round });
        }
    }
}
