//! The programs written against each release. They are never edited, so a warning that a later
//! release adds is allowed here.
#![allow(unused_must_use, deprecated)]

mod first;
mod fourth;
mod second;
mod third;
