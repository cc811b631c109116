//! A caller in which the name `episode_runtime` does not exist.
#![cfg(test)]

use matcher::Episodes;

mod facade {
    pub use matcher as inner;
}

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 2, crate = matcher)]
enum Renamed {
    #[episode("ab")]
    Ab,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 2, crate = crate::facade::inner)]
enum Reexported {
    #[episode("ab")]
    Ab,
}

#[test]
fn the_runtime_is_found_where_the_attribute_says() {
    assert_eq!(Renamed::count(b"abab")[Renamed::Ab], 2);
    assert_eq!(Reexported::count(b"abab")[Reexported::Ab], 2);
}
