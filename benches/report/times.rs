//! Reads criterion's samples.

use std::collections::{BTreeSet, HashMap};
use std::io;
use std::path::Path;

use serde_json::Value;

/// By workload and contender, the nanoseconds and the events of each sample.
#[derive(Default)]
pub struct Times(HashMap<(String, String), Vec<(f64, f64)>>);

impl Times {
    pub fn read(&mut self, folder: &Path) -> io::Result<()> {
        if !folder.ends_with("new") {
            let mut entries = std::fs::read_dir(folder)?.flatten().map(|entry| entry.path());
            return entries
                .try_for_each(|path| if path.is_dir() { self.read(&path) } else { Ok(()) });
        }
        let json = |name| -> io::Result<Value> {
            Ok(serde_json::from_slice(&std::fs::read(folder.join(name))?)?)
        };
        self.add(&json("benchmark.json")?, &json("sample.json")?).ok_or_else(|| {
            io::Error::other(format!("{} is not as criterion writes it", folder.display()))
        })
    }

    fn add(&mut self, benchmark: &Value, sample: &Value) -> Option<()> {
        let key = (
            benchmark["group_id"].as_str()?.to_owned(),
            benchmark["function_id"].as_str()?.to_owned(),
        );
        let events = benchmark["throughput"]["Elements"].as_f64()?;
        let samples = self.0.entry(key).or_default();
        for (time, iterations) in
            sample["times"].as_array()?.iter().zip(sample["iters"].as_array()?)
        {
            samples.push((time.as_f64()?, iterations.as_f64()? * events));
        }
        Some(())
    }

    /// In the order of their names.
    pub fn workloads(&self) -> impl Iterator<Item = &str> {
        BTreeSet::from_iter(self.0.keys().map(|(workload, _)| workload.as_str())).into_iter()
    }

    fn samples(&self, workload: &str, contender: &str) -> &[(f64, f64)] {
        self.0.get(&(workload.to_owned(), contender.to_owned())).unwrap_or_else(|| {
            panic!("no time for {contender} on {workload}; run `cargo bench --features rivals`")
        })
    }

    /// The fastest sample, in nanoseconds per event.
    pub fn of(&self, workload: &str, contender: &str) -> f64 {
        let samples = self.samples(workload, contender).iter();
        samples.map(|(nanos, events)| nanos / events).fold(f64::INFINITY, f64::min)
    }

    /// For contenders that free their dead keys now and then, which the fastest sample would leave out.
    pub fn mean(&self, workload: &str, contender: &str) -> f64 {
        let (nanos, events): (Vec<f64>, Vec<f64>) =
            self.samples(workload, contender).iter().copied().unzip();
        nanos.iter().sum::<f64>() / events.iter().sum::<f64>()
    }

    /// The faster of the standard algorithm's two forms.
    pub fn standard(&self, workload: &str, suffix: &str) -> f64 {
        let form = |name| self.of(workload, &format!("{name}{suffix}"));
        form("every node").min(form("letter lists"))
    }

    /// How many times faster a contender is than the standard algorithm.
    pub fn speedup(&self, workload: &str, contender: &str) -> f64 {
        self.standard(workload, "") / self.of(workload, contender)
    }
}
