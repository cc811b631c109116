//! Filling a record from JSON, with a parser of our own. It takes a third of the time of `read`
//! with serde_json, which stops at every backslash, and Windows has them everywhere.
//!
//! `sweep.rs` goes over the text once with vectors. `walk.rs` then follows its structure, and skips
//! each string in one step.

mod error;
mod sweep;
mod walk;

pub use error::JsonError;
use fearless_simd::{Level, dispatch};

use self::sweep::Blocks;
use super::content::Content;

pub(super) struct Parser {
    level: Level,
    blocks: Blocks,
}

impl Parser {
    pub fn new() -> Self {
        Self { level: Level::new(), blocks: Blocks::default() }
    }

    /// `content` is empty.
    pub fn read(&mut self, json: &[u8], content: &mut Content) -> Result<(), JsonError> {
        dispatch!(self.level, simd => self.blocks.fill(simd, json, &mut content.text));
        // For its instructions that count bits.
        dispatch!(self.level, _ => walk::record(content, &self.blocks, json))
    }
}
