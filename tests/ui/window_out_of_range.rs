use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 0)]
enum Wrong {
    #[episode("ab")]
    A,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 4_294_967_296)]
enum Huge {
    #[episode("ab")]
    A,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(window = -1)]
enum Negative {
    #[episode("ab")]
    A,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 18_446_744_073_709_551_616)]
enum Ticks {
    #[episode("ab")]
    A,
}

fn main() {
    let counts = Wrong::count(b"abc");
    println!("{counts} {} {}", counts[Wrong::A], Wrong::WINDOW);
}
