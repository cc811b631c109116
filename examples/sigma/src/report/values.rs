//! The values that a group's alerts had, with their counts.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize, Serializer};

use super::row::Row;
use crate::escape::cut;

const SHOWN: usize = 10;
/// These two bound the memory. Beyond the first, the rarer half of a field's values is only counted.
const MOST_VALUES: usize = 20_000;
const LONGEST_VALUE: usize = 512;

/// By the name of the field.
#[derive(Default, Serialize, Deserialize)]
pub struct Values(BTreeMap<String, Counts>);

#[derive(Default, Serialize, Deserialize)]
struct Counts {
    by_value: BTreeMap<String, u64>,
    forgotten: usize,
}

#[derive(Serialize)]
struct Shown<'a> {
    commonest: Vec<Counted<'a>>,
    /// How many different ones there were beside those.
    others: usize,
}

#[derive(Serialize)]
struct Counted<'a> {
    value: &'a str,
    count: u64,
}

impl Counts {
    fn add(&mut self, value: String, count: u64) {
        *self.by_value.entry(value).or_default() += count;
        if self.by_value.len() > MOST_VALUES {
            let mut all = Vec::from_iter(std::mem::take(&mut self.by_value));
            all.sort_by_key(|&(_, count)| Reverse(count));
            self.forgotten += all.split_off(MOST_VALUES / 2).len();
            self.by_value.extend(all);
        }
    }

    fn shown(&self) -> Shown<'_> {
        let mut commonest =
            Vec::from_iter(self.by_value.iter().map(|(value, &count)| Counted { value, count }));
        commonest.sort_by_key(|counted| Reverse(counted.count));
        let others = commonest.drain(SHOWN.min(commonest.len())..).len() + self.forgotten;
        Shown { commonest, others }
    }
}

impl Values {
    pub fn of(row: &Row<'_>) -> Self {
        let actor = [("user", &row.actor.user), ("source_ip", &row.actor.source_ip)]
            .map(|(name, value)| (name, value.as_slice()));
        // A rule may test a field that has the name of one of those two.
        let fields = BTreeMap::from_iter(
            actor.into_iter().chain(row.fields.iter().map(|field| (&*field.0, &field.1[..]))),
        );
        let counts = |values: &[String]| Counts {
            by_value: values.iter().map(|value| (cut(value, LONGEST_VALUE).into(), 1)).collect(),
            forgotten: 0,
        };
        Self(fields.into_iter().map(|(name, values)| (name.into(), counts(values))).collect())
    }

    pub fn merge(&mut self, other: Self) {
        for (name, Counts { by_value, forgotten }) in other.0 {
            let counts = self.0.entry(name).or_default();
            counts.forgotten += forgotten;
            by_value.into_iter().for_each(|(value, count)| counts.add(value, count));
        }
    }

    pub fn commonest<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_map(self.0.iter().map(|(name, counts)| (name, counts.shown())))
    }

    /// For a cell of CSV.
    pub fn text(&self) -> String {
        let field = |(name, counts): (&String, &Counts)| {
            let Shown { commonest, others } = counts.shown();
            let values =
                commonest.iter().map(|Counted { value, count }| format!("{value} ({count})"));
            let values =
                Vec::from_iter(values.chain((others > 0).then(|| format!("{others} others"))));
            (!values.is_empty()).then(|| format!("{name}: {}", values.join(", ")))
        };
        Vec::from_iter(self.0.iter().filter_map(field)).join(" | ")
    }
}

#[test]
fn a_common_value_keeps_its_count_among_more_rare_ones_than_are_kept() {
    let mut counts = Counts::default();
    for number in 0..3 * MOST_VALUES {
        counts.add(number.to_string(), 1);
        counts.add("root".into(), 1);
    }
    let Shown { commonest, others } = counts.shown();
    assert_eq!((commonest[0].value, commonest[0].count as usize), ("root", 3 * MOST_VALUES));
    assert!(
        commonest.len() + others == 3 * MOST_VALUES + 1 && counts.by_value.len() <= MOST_VALUES
    );
}
