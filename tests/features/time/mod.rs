//! What only time windows have.

/// An enum with one variant, `Only`, over letters.
macro_rules! rule {
    ($name:ident, $within:literal, $($episode:tt)*) => {
        #[derive(episode_runtime::Episodes, Clone, Copy, Debug, PartialEq)]
        #[episodes(within = $within)]
        enum $name {
            #[episode($($episode)*)]
            Only,
        }
    };
}

mod absence;
mod buckets;
mod clocks;
mod evidence;
mod forms;
mod latches;
mod limits;
mod many_keys;
mod many_notes;
mod panics;
