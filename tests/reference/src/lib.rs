//! Brute-force answers, straight from the definitions in docs/semantics.md.
//!
//! It shares no code and no idea with the library: there is no trie and no
//! state. It is a crate of its own so that test builds can optimise it.

pub mod choices;
pub mod measures;
pub mod text;

/// Inclusive ranges of letters.
pub type Letters = &'static [(u8, u8)];

#[derive(Debug)]
pub struct Step {
    pub accepts: Letters,
    /// What may not come between the previous step and this one.
    pub barred_before: Letters,
}

#[derive(Debug)]
pub enum Body {
    Serial(&'static [Step]),
    /// `all_of` has no `given`.
    Group {
        given: &'static [usize],
        then: &'static [usize],
    },
}

#[derive(Debug)]
pub struct Variant {
    pub body: Body,
    pub overlap: bool,
    pub cooldown: u64,
}

#[derive(Debug)]
pub struct Spec {
    /// `window - 1`, or `within`.
    pub max_span: u64,
    pub variants: &'static [Variant],
}

/// A position or a time, and a letter.
pub type Event = (u64, u8);

#[derive(Debug, PartialEq)]
pub struct Counts {
    pub windows: u64,
    pub variants: Vec<u64>,
    pub all: u64,
    pub confidences: Vec<Option<f64>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Alert {
    /// The position or time of its last event.
    pub end: u64,
    pub variant: usize,
    pub span: u64,
}

pub fn among(letters: Letters, letter: u8) -> bool {
    letters.iter().any(|&(low, high)| (low..=high).contains(&letter))
}

fn embeds(steps: &[Step], run: &[Event]) -> bool {
    let Some((step, later)) = steps.split_first() else { return true };
    for (index, &(_, letter)) in run.iter().enumerate() {
        if among(step.accepts, letter) {
            let found = embeds(later, &run[index + 1..]);
            // A later event for this step can help only by dodging a barred one.
            if found || later[0].barred_before.is_empty() {
                return found;
            }
        }
        if among(step.barred_before, letter) {
            return false;
        }
    }
    false
}

impl Spec {
    fn contains(&self, variant: usize, run: &[Event]) -> bool {
        match self.variants[variant].body {
            Body::Serial(steps) => embeds(steps, run),
            Body::Group { given, then } => {
                given.iter().chain(then).all(|&member| self.contains(member, run))
            }
        }
    }

    /// Whether any step matches or bars the letter.
    pub fn mentions(&self, letter: u8) -> bool {
        self.variants.iter().any(|variant| match variant.body {
            Body::Serial(steps) => steps
                .iter()
                .any(|step| among(step.accepts, letter) || among(step.barred_before, letter)),
            Body::Group { .. } => false,
        })
    }

    /// The events that a run ending at `end` may hold and still fit.
    fn fitting<'a>(&self, events: &'a [Event], end: u64) -> &'a [Event] {
        let events = &events[..events.partition_point(|&(at, _)| at <= end)];
        &events[events.partition_point(|&(at, _)| end - at > self.max_span)..]
    }

    pub fn holds(&self, events: &[Event], now: u64) -> Vec<bool> {
        (0..self.variants.len())
            .map(|variant| self.contains(variant, self.fitting(events, now)))
            .collect()
    }

    /// Counts the windows of positions `0..len`, of which `events` are those where something happened.
    pub fn count(&self, events: &[Event], len: u64) -> Counts {
        // From one of these ends to the next, every window holds the same events.
        let mut ends: Vec<u64> =
            events.iter().flat_map(|&(at, _)| [at, at + self.max_span + 1]).collect();
        ends.extend([self.max_span, len]);
        ends.retain(|end| (self.max_span..=len).contains(end));
        ends.sort_unstable();
        ends.dedup();
        let alike: Vec<(Vec<bool>, u64)> =
            ends.windows(2).map(|pair| (self.holds(events, pair[0]), pair[1] - pair[0])).collect();

        let containing = |wanted: &[usize]| -> u64 {
            alike
                .iter()
                .filter(|(held, _)| wanted.iter().all(|&variant| held[variant]))
                .map(|(_, windows)| windows)
                .sum()
        };
        let every: Vec<usize> = (0..self.variants.len()).collect();
        let confidence = |&variant: &usize| match self.variants[variant].body {
            Body::Group { given: given @ [_, ..], .. } if containing(given) > 0 => {
                Some(containing(&[variant]) as f64 / containing(given) as f64)
            }
            _ => None,
        };
        Counts {
            windows: containing(&[]),
            variants: every.iter().map(|&variant| containing(&[variant])).collect(),
            all: containing(&every),
            confidences: every.iter().map(confidence).collect(),
        }
    }

    /// The alerts of each event.
    pub fn alerts(&self, events: &[Event]) -> Vec<Vec<Alert>> {
        let mut previous: Vec<Option<usize>> = vec![None; self.variants.len()];
        let mut alerts = vec![Vec::new(); events.len()];
        for (last, &(end, _)) in events.iter().enumerate() {
            let earliest = last + 1 - self.fitting(&events[..=last], end).len();
            for (variant, options) in self.variants.iter().enumerate() {
                let contains = |run| self.contains(variant, run);
                if !contains(&events[earliest..=last]) {
                    continue;
                }
                let shortest =
                    (earliest..=last).rev().find(|&first| contains(&events[first..=last]));
                let Some(first) = shortest.filter(|&first| !contains(&events[first..last])) else {
                    continue;
                };
                let dropped = previous[variant].is_some_and(|alert| {
                    !options.overlap && first <= alert || end - events[alert].0 < options.cooldown
                });
                if !dropped {
                    previous[variant] = Some(last);
                    alerts[last].push(Alert { end, variant, span: end - events[first].0 });
                }
            }
        }
        alerts
    }
}
