//! One module for each feature. They are one program, since each program compiles the runtime's
//! generic code anew.

mod alerts;
mod counting;
mod explain;
mod guide;
mod keyed;
mod limits;
mod many_integers;
mod many_rules;
mod memory;
mod reorder;
mod rules;
mod time;
mod traits;
mod watch;
