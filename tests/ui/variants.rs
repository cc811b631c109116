use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5)]
enum Wrong {
    #[episode("ab")]
    A,
    #[episode("ab")]
    Fields(u8),
    Bare,
    #[episodes("ab")]
    Plural,
    #[episode = "ab"]
    NotAList,
    #[episode("ab")]
    #[episode("cd")]
    Twice,
    #[episode(all_of = [Bare, Plural])]
    Fine,
}

fn main() {
    let counts = Wrong::count(b"abc");
    println!("{counts} {} {}", counts[Wrong::A], Wrong::WINDOW);
}
