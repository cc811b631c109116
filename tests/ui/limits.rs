use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 4_000_000_000)]
enum Wrong {
    #[episode([b'a'; 3_000_000_000])]
    A,
    #[episode([["ab"; 99_999_999_999]; 99_999_999_999])]
    B,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 5)]
enum Nodes {
    #[episode([b'a'; 4000])]
    A,
    #[episode([b'b'; 97])]
    B,
    #[episode(b'c')]
    C,
}

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5000, layout = concatenated)]
enum Copies {
    #[episode([b'a'; 3000])]
    A,
    #[episode([b'a'; 3001])]
    B,
}

fn main() {
    let counts = Wrong::count(b"abc");
    println!("{counts} {} {}", counts[Wrong::A], Wrong::WINDOW);
}
