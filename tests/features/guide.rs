//! The code of docs/guide.md, which the build script joins into one program.
#![expect(dead_code, reason = "its `main` is not this program's")]

include!(concat!(env!("OUT_DIR"), "/guide.rs"));
