use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5, within = "1s")]
enum Wrong {
    #[episode("ab", cooldown = "1m")]
    A,
}

fn main() {
    let counts = Wrong::count(b"abc");
    println!("{counts} {} {}", counts[Wrong::A], Wrong::explain());
    let mut monitor = episode_runtime::Monitor::<Wrong>::new();
    for alert in monitor.push_at(std::time::Duration::ZERO, b'a').unwrap() {
        println!("{:?}", alert.span().as_secs());
    }
    monitor.push(&b'a').count();
    episode_runtime::Keyed::<String, Wrong>::new().push_at("key", 5, b'a').unwrap();
}
