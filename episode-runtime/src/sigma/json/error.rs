//! Why a text is no record.

use core::fmt;

use crate::sigma::places::MOST_DEPTH;

/// Why [`Record::read_json`](crate::Record::read_json) refused a text, and where.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct JsonError {
    pub(super) offset: usize,
    pub(super) fault: Fault,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    Expected(&'static str),
    CutOff,
    Control,
    Escape,
    TooDeep,
    Trailing,
}

impl JsonError {
    /// How many bytes of the text come before the fault.
    #[must_use]
    pub fn offset(&self) -> usize {
        self.offset
    }
}

impl fmt::Display for JsonError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.fault {
            Fault::Expected(what) => write!(f, "expected {what}"),
            Fault::CutOff => f.write_str("the record is cut off"),
            Fault::Control => f.write_str("a string has a control character that is not escaped"),
            Fault::Escape => f.write_str("a string has an invalid escape"),
            Fault::TooDeep => write!(f, "the record is nested more than {MOST_DEPTH} deep"),
            Fault::Trailing => f.write_str("text follows the record"),
        }?;
        write!(f, " at offset {}", self.offset)
    }
}

impl core::error::Error for JsonError {}
