#![deny(warnings)]

use episode_runtime::{Episodes, Key, Keyed, Monitor, TimeError, Tracer};

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 60)]
enum Long {
    #[episode([b'a'; 1000])]
    Thousand,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5)]
enum Word {
    #[episode("ab")]
    Ab,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 60, by = |byte| byte)]
enum Routed {
    #[episode(_, _)]
    Twice,
}

fn main() -> Result<(), TimeError> {
    Monitor::<Word>::new().push(b'a');
    Keyed::<Key, Routed>::new().route_at(0, b'a')?;
    Tracer::<u8, Long, ()>::new().push_at(&0, 0, b'a', ())?;
    Ok(())
}
