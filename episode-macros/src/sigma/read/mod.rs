//! From the text of one file to what each of its documents says. Nothing here looks at another rule.

mod condition;
mod correlation;
mod detection;
mod header;
mod logic;
mod modifiers;
mod pattern;
mod pipeline;
mod regex;
mod yaml;

pub use correlation::{Correlation, Kind};
pub use detection::detection;
pub use header::{About, LEVELS, LogSource, STATUSES};
pub use logic::{Check, Logic, Question};
pub use pipeline::Pipeline;
pub use yaml::{Node, documents};
