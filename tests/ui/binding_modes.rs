use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(event = Option<u8>, window = 5)]
enum Wrong {
    #[episode(Some(ref x) if *x > 1)]
    A,
    #[episode(Some(mut x) if x > 1)]
    B,
    #[episode(&Some(1))]
    C,
}

fn main() {
    println!("{}", Wrong::count(&[Some(1)]));
}
