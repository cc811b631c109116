//! From a record to a plain value: the detections that alert, and the tests, keys and measures of
//! correlations.

use alloc::boxed::Box;
use core::cell::Cell;

use super::content::{Content, as_text};
use super::detect::Marks;
use super::sources::Chosen;
use super::tables::{Measured, Step};
use super::view::View;
use crate::automaton::Values;
use crate::automaton::answers::values::{Operand, Route};
use crate::key::packed::Packed;
use crate::key::value::{Sealed, Sink};
use crate::{Caseless, KeyValue};

std::thread_local! {
    /// Kept from record to record, so that nothing is allocated for one that matches nothing.
    static MARKS: Cell<Option<Box<Marks>>> = const { Cell::new(None) };
}

pub(super) fn evaluate(content: &Content, chosen: &Chosen) -> Values {
    let mut values = Values::NEW;
    let mut marks = MARKS.try_with(Cell::take).ok().flatten().unwrap_or_default();
    chosen.each(content, |view| {
        marks.each_match(view, |detection| {
            if detection.alerts {
                values.alerts.push(detection.variant);
            }
            detection.steps.iter().for_each(|step| _ = route(step, view, &mut values));
        });
    });
    _ = MARKS.try_with(|kept| kept.set(Some(marks)));
    values
}

/// The first value of each of some fields.
struct Firsts<'a>(View<'a>, &'static [u16]);

impl Sealed for Firsts<'_> {}

impl KeyValue for Firsts<'_> {
    type Kinds = ();

    fn write(&self, to: &mut impl Sink, _: bool) -> bool {
        self.1
            .iter()
            .all(|&field| Caseless(self.0.values(field, true).next().map(as_text)).write(to, false))
    }
}

fn route(
    &Step { test, key: fields, ref measure }: &Step,
    view: View<'_>,
    values: &mut Values,
) -> Option<()> {
    let key = values.key(&Firsts(view, fields)).0?;
    let operand = match *measure {
        Measured::Nothing => None,
        Measured::Distinct(fields) => {
            Some(Operand { value: values.key(&Firsts(view, fields)).0?, amount: 1 })
        }
        Measured::Sum(field) => {
            let amount =
                whole_number(view.values(field, true).next()?).filter(|&amount| amount > 0)?;
            Some(Operand { value: Packed::EMPTY, amount })
        }
    };
    values.routes.push(Route { table: 0, test, key, operand });
    Some(())
}

/// Some programs write every number with a fraction.
fn whole_number(value: &[u8]) -> Option<u64> {
    as_text(value.strip_suffix(b".0").unwrap_or(value)).parse().ok()
}
