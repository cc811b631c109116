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

/// A longer distinct value is kept as its digest, so that a log cannot fill the memory with them.
const LONGEST_DISTINCT: usize = 256;

/// The first value of each of some fields, and the length beyond which a digest takes its place.
struct Firsts<'a>(View<'a>, &'static [u16], usize);

/// 128-bit FNV-1a over the characters in lower case. Snapshots store it.
fn digest(text: &str) -> u128 {
    let letters = text.chars().flat_map(char::to_lowercase);
    letters.fold(0x6c62_272e_07bb_0142_62b8_2175_6295_c58d, |digest, letter| {
        (digest ^ u128::from(letter)).wrapping_mul(1 << 88 | 0x13b)
    })
}

impl Sealed for Firsts<'_> {}

impl KeyValue for Firsts<'_> {
    type Kinds = ();

    fn write(&self, to: &mut impl Sink, _: bool) -> bool {
        self.1.iter().all(|&field| match self.0.values(field, true).next().map(as_text) {
            Some(text) if text.len() > self.2 => digest(text).write(to, false),
            text => Caseless(text).write(to, false),
        })
    }
}

fn route(
    &Step { test, key: fields, ref measure }: &Step,
    view: View<'_>,
    values: &mut Values,
) -> Option<()> {
    let key = values.key(&Firsts(view, fields, usize::MAX)).0?;
    let operand = match *measure {
        Measured::Nothing => None,
        Measured::Distinct(fields) => Some(Operand {
            value: values.key(&Firsts(view, fields, LONGEST_DISTINCT)).0?,
            amount: 1,
        }),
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
