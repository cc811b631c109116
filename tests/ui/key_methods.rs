use episode_runtime::{Episodes, Key, Keyed, Monitor, Tracer};

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 5)]
enum Routed {
    #[episode(letter if letter.is_ascii(), by = letter)]
    Letter,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 5)]
enum Plain {
    #[episode("ab")]
    Ab,
}

fn main() {
    let _ = Monitor::<Routed>::new().push_at(0, b'a');
    let _ = Keyed::<Key, Routed>::new().push_at(&Key::of(1), 0, b'a');
    let _ = Tracer::<u8, Routed, ()>::new().push_at(&1, 0, b'a', ());
    let _ = Keyed::<Key, Plain>::new().route_at(0, b'a');
    let _ = Tracer::<Key, Plain, ()>::new().route_at(0, b'a', || ());
}
