//! From the text of one file to what each of its documents says. Nothing here looks at another rule.

pub mod condition;
mod correlation;
mod detection;
mod header;
mod item;
mod logic;
pub mod modifiers;
pub mod pattern;
pub mod regex;
mod yaml;

pub use correlation::{Correlation, Kind};
pub use detection::Detection;
pub use header::{About, LEVELS, LogSource, STATUSES};
pub use item::{Budget, Field, Item, Origin, Value, final_name};
pub use logic::{Check, Logic, Question};
pub use pattern::{Pattern, Piece};
pub use yaml::{Node, documents};
