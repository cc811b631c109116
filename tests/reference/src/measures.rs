//! Rules with measures, for one key. It goes through every tick, and reads each measure from all the events.

use crate::choices::Alert;

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub time: u64,
    pub kind: u8,
    pub value: Option<i8>,
    /// Its place in the whole stream.
    pub place: usize,
}

pub struct Measure {
    pub kinds: std::ops::RangeInclusive<u8>,
    pub statistic: &'static str,
    pub window: u64,
}

pub enum Form {
    While { delay: u64, keep: u64 },
    Where { kind: u8, cooldown: u64 },
}

/// It is given the measures and the event's value.
type Condition = fn(&[f64], Option<i8>) -> bool;

pub struct Rule {
    pub name: &'static str,
    pub measures: Vec<Measure>,
    pub form: Form,
    /// Before and after the tuning.
    pub conditions: [Condition; 2],
}

impl Measure {
    fn takes(&self, sample: &Sample) -> bool {
        self.kinds.contains(&sample.kind) && (self.statistic == "count" || sample.value.is_some())
    }

    fn values(&self, samples: &[Sample], clock: u64) -> Vec<f64> {
        let is_in = |sample: &&Sample| self.takes(sample) && clock <= sample.time + self.window;
        samples.iter().filter(is_in).map(|sample| sample.value.unwrap_or(0).into()).collect()
    }

    fn read(&self, samples: &[Sample], clock: u64) -> f64 {
        let values = self.values(samples, clock);
        let (count, sum) = (values.len() as f64, values.iter().sum::<f64>());
        match self.statistic {
            "count" => count,
            "sum" => sum,
            "mean" => sum / count,
            "deviation" => (values.iter().map(|value| (value - sum / count).powi(2)).sum::<f64>()
                / count)
                .sqrt(),
            "min" => values.into_iter().fold(f64::NAN, f64::min),
            "max" => values.into_iter().fold(f64::NAN, f64::max),
            _ => values.last().copied().unwrap_or(f64::NAN),
        }
    }
}

#[derive(Default)]
struct Latch {
    is_true: bool,
    /// When that last changed, and the event that changed it.
    since: (u64, Option<usize>),
    active_since: Option<u64>,
    alerts: Vec<Alert>,
}

impl Latch {
    fn judge(&mut self, is_true: bool, time: u64, event: Option<usize>) {
        if self.is_true != is_true {
            (self.is_true, self.since) = (is_true, (time, event));
        }
    }

    /// Makes the change that has been pending for `length`, if there is one.
    fn change(&mut self, name: &'static str, time: u64, length: u64) {
        if self.is_true != self.active_since.is_some() && self.since.0 + length == time {
            let span = self.active_since.map_or(length, |since| time - since);
            let steps = Vec::from_iter(self.since.1.filter(|_| self.is_true));
            self.alerts.push(Alert { time, name, span, is_resolved: !self.is_true, steps });
            self.active_since = self.is_true.then_some(time);
        }
    }
}

impl Rule {
    pub fn read(&self, samples: &[Sample], clock: u64) -> Vec<f64> {
        self.measures.iter().map(|measure| measure.read(samples, clock)).collect()
    }

    /// Its alerts once the clock has reached `end`, and whether it is active then. The tuning comes at
    /// a time, just before the event with some place.
    pub fn run(&self, samples: &[Sample], end: u64, tuning: (u64, usize)) -> (Vec<Alert>, bool) {
        let (name, mut latch, mut first_window) = (self.name, Latch::default(), None);
        let is_under_way = |latch: &Latch, seen: &[Sample], clock| {
            latch.is_true
                || latch.active_since.is_some()
                || self.measures.iter().any(|measure| !measure.values(seen, clock).is_empty())
        };
        let mut seen = 0;
        for time in 0..=end {
            while let Some(sample) = samples.get(seen).filter(|sample| sample.time == time) {
                let (condition, before) =
                    (self.conditions[usize::from(sample.place >= tuning.1)], &samples[..seen]);
                seen += 1;
                match self.form {
                    Form::Where { kind, cooldown } => {
                        let is_cool =
                            latch.alerts.last().is_none_or(|last| time - last.time >= cooldown);
                        if sample.kind == kind
                            && is_cool
                            && condition(&self.read(before, time), sample.value)
                        {
                            latch.alerts.push(Alert {
                                time,
                                name,
                                span: 0,
                                is_resolved: false,
                                steps: vec![sample.place],
                            });
                        }
                    }
                    Form::While { .. }
                        if !self.measures.iter().any(|measure| measure.takes(sample)) => {}
                    Form::While { .. } if first_window.is_some() => {}
                    Form::While { .. }
                        if !is_under_way(&latch, before, time)
                            && condition(&self.read(&[], 0), None) =>
                    {
                        first_window =
                            self.measures.iter().map(|measure| time + measure.window).max();
                    }
                    Form::While { delay, keep } => {
                        latch.judge(
                            condition(&self.read(&samples[..seen], time), None),
                            time,
                            Some(sample.place),
                        );
                        if if latch.is_true { delay == 0 } else { keep == 0 } {
                            latch.change(name, time, 0);
                        }
                    }
                }
            }
            let (Form::While { delay, keep }, true) = (&self.form, time < end) else { continue };
            let has_ended = first_window.take_if(|end| *end == time).is_some();
            if first_window.is_none() && (has_ended || is_under_way(&latch, &samples[..seen], time))
            {
                let condition = self.conditions[usize::from(time >= tuning.0)];
                latch.judge(condition(&self.read(&samples[..seen], time + 1), None), time, None);
            }
            latch.change(name, time, if latch.is_true { *delay } else { *keep });
        }
        (latch.alerts, latch.active_since.is_some())
    }
}
