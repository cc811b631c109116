//! From the detections that match to the tests, keys and values of correlations.

use alloc::vec::Vec;

use super::Record;
use super::checks::View;
use super::detect::each_match;
use super::tables::{Measured, Step};
use crate::automaton::Values;
use crate::key::value::{Sealed, key};
use crate::{Caseless, KeyValue};

/// The first value of each of some fields.
struct Firsts<'a>(View<'a>, &'static [u16]);

impl Sealed for Firsts<'_> {}

impl KeyValue for Firsts<'_> {
    type Kinds = ();

    fn write(&self, to: &mut Vec<u8>) -> bool {
        self.1.iter().all(|&field| Caseless(self.0.values(field, true).next()).write(to))
    }
}

/// `Tester::__route`.
pub fn route<M>(
    record: &Record<M>,
    values: &mut Values,
    mut stateless: Option<&mut dyn FnMut(u16)>,
) {
    values.clear();
    if stateless.is_none() && !record.content.tables.has_correlations {
        return;
    }
    each_match(&record.content, stateless.is_none(), &mut |detection, view| {
        if let Some(alert) = stateless.as_mut().filter(|_| detection.alerts) {
            alert(detection.variant);
        }
        for &Step { test, key: fields, ref measure } in detection.steps {
            let counts = values.by(test as usize, &key(&Firsts(view, fields)))
                && match *measure {
                    Measured::Nothing => true,
                    Measured::Distinct(fields) => {
                        values.distinct(test as usize, &key(&Firsts(view, fields)))
                    }
                    Measured::Sum(field) => {
                        // A failure must not replace what another rule of the test has measured.
                        let amount = view.values(field, true).next().and_then(whole_number);
                        amount
                            .is_some_and(|amount| amount > 0 && values.sum(test as usize, &amount))
                    }
                };
            if counts {
                values.route(test);
            }
        }
    });
}

/// Some programs write every number with a fraction.
fn whole_number(text: &str) -> Option<u64> {
    text.strip_suffix(".0").unwrap_or(text).parse().ok()
}
