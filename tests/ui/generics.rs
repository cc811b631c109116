use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(window = 5)]
enum Wrong<const N: usize> {
    #[episode("ab")]
    A,
}

fn main() {
    println!("{}", Wrong::<3>::count(b"abc"));
}
