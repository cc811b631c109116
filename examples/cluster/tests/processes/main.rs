//! Real processes, on this machine.

mod agreement;
mod failures;
mod made_up;
mod recovery;
mod scene;
