use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(within = "60")]
enum Wrong {
    #[episode("ab")]
    A,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(within = "5 weeks")]
enum Unit {
    #[episode("ab")]
    A,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(within = "1.5s")]
enum Fraction {
    #[episode("ab")]
    A,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(within = "")]
enum Empty {
    #[episode("ab")]
    A,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(within = "300000d")]
enum Long {
    #[episode("ab")]
    A,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 60s)]
enum Unquoted {
    #[episode("ab")]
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
