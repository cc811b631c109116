//! From a record to a plain value: the detections that alert, and the tests, keys and measures of
//! correlations.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::cell::Cell;

use super::content::{Content, as_text};
use super::detect::Marks;
use super::sources::Chosen;
use super::tables::{Measured, Step};
use super::view::View;
use crate::automaton::{Optional, Values};
use crate::key::value::{Sealed, key};
use crate::{Caseless, KeyValue};

std::thread_local! {
    /// Kept from record to record, so that nothing is allocated for one that matches nothing.
    static MARKS: Cell<Option<Box<Marks>>> = const { Cell::new(None) };
}

pub(super) fn evaluate(content: &Content, chosen: &Chosen) -> Values {
    let mut values = Values::EMPTY;
    let mut marks = MARKS.try_with(Cell::take).ok().flatten().unwrap_or_default();
    chosen.each(content, |view| {
        marks.each_match(view, |detection| {
            if detection.alerts {
                values.alert(detection.variant);
            }
            detection.steps.iter().for_each(|step| route(step, view, &mut values));
        });
    });
    _ = MARKS.try_with(|kept| kept.set(Some(marks)));
    values.sort();
    values
}

/// The first value of each of some fields.
struct Firsts<'a>(View<'a>, &'static [u16]);

impl Sealed for Firsts<'_> {}

impl KeyValue for Firsts<'_> {
    type Kinds = ();

    fn write(&self, to: &mut Vec<u8>) -> bool {
        self.1
            .iter()
            .all(|&field| Caseless(self.0.values(field, true).next().map(as_text)).write(to))
    }
}

fn route(&Step { test, key: fields, ref measure }: &Step, view: View<'_>, values: &mut Values) {
    let counts = values.by(test as usize, &key(&Firsts(view, fields)))
        && match *measure {
            Measured::Nothing => true,
            Measured::Distinct(fields) => {
                values.distinct(test as usize, &key(&Firsts(view, fields)))
            }
            Measured::Sum(field) => {
                values.sum(test as usize, &view.values(field, true).next().and_then(whole_number))
            }
        };
    if counts {
        values.route(test);
    }
}

/// Some programs write every number with a fraction.
fn whole_number(value: &[u8]) -> Option<u64> {
    as_text(value.strip_suffix(b".0").unwrap_or(value)).parse().ok()
}
