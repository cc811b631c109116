//! Conditions on text, keys in rules and tallies, case by case.

/// An enum over `$event`, with a variant for each bracket.
macro_rules! rules {
    ($name:ident ($($options:tt)*) $($variant:ident [$($episode:tt)*])*) => {
        #[derive(episode_runtime::Episodes, Clone, Copy, Debug, PartialEq)]
        #[episodes($($options)*)]
        enum $name { $(#[episode($($episode)*)] $variant,)* }
    };
}

mod forwarded;
mod key_values;
mod keys;
mod tables;
mod tallies;
mod text;
