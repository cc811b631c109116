use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5)]
enum Wrong {
    #[episode("ab")]
    A,
    #[episode(all_of = [A, Missing])]
    B,
    #[episode(all_of = [C])]
    C,
    #[episode(all_of = [A, E])]
    D,
    #[episode(given = [A], then = [D])]
    E,
    #[episode(given = [A])]
    F,
    #[episode(then = [A])]
    G,
    #[episode(all_of = [])]
    H,
    #[episode("ab", all_of = [A])]
    I,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5)]
enum Near {
    #[episode("ab")]
    Probe,
    #[episode(all_of = [Prob])]
    Group,
}

fn main() {
    let counts = Wrong::count(b"abc");
    println!("{counts} {} {}", counts[Wrong::A], Wrong::WINDOW);
}
