//! What the example programs share: opening logs, reading their times, putting them in order and saving state.

pub mod input;
pub mod lines;
pub mod order;
pub mod output;
pub mod quiet;
#[cfg(feature = "saved")]
pub mod saved;
#[cfg(feature = "signals")]
pub mod signals;
pub mod skew;
pub mod time;

/// The name that the program was started by, for its messages.
pub fn program() -> String {
    let path = std::path::PathBuf::from(std::env::args_os().next().unwrap_or_default());
    path.file_stem().unwrap_or_default().to_string_lossy().into()
}
