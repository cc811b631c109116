//! The code of docs/guide.md, which the build script joins into one program.

include!(concat!(env!("OUT_DIR"), "/guide.rs"));
