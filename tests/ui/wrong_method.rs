use episode_runtime::{Counter, Episodes, Keyed, Monitor};

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5)]
enum Events {
    #[episode("ab")]
    A,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 5)]
enum Timed {
    #[episode("ab")]
    A,
}

fn main() {
    let _ = Monitor::<Events>::new().push_at(1, b'a');
    let _ = Keyed::<u8, Events>::new().push_at(&1, 1, b'a');
    let _ = Keyed::<u8, Events>::new().expire(1);
    Monitor::<Timed>::new().push(b'a');
    Monitor::<Timed>::new().skip(1);
    Keyed::<u8, Timed>::new().push(&1, b'a');
    let _ = Timed::count(b"ab");
    let _ = Timed::find_iter(b"ab");
    let _ = Counter::<Timed>::new();
}
