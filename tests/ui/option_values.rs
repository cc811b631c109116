use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5, layout = tree, ascii_case_insensitive = true)]
enum Wrong {
    #[episode("ab", overlap = 0)]
    A,
    #[episode("ab", overlap)]
    B,
    #[episode(cooldown = 2, "ab")]
    C,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5, event = "char")]
enum Quoted {
    #[episode('a')]
    A,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5, event = u32, ascii_case_insensitive)]
enum NotLetters {
    #[episode(1)]
    A,
}

fn main() {
    let counts = Wrong::count(b"abc");
    println!("{counts} {} {}", counts[Wrong::A], Wrong::WINDOW);
}
