use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(within = 60)]
enum Rule {
    #[episode("a")]
    A,
    #[episode([x; avg(x) >= 5])]
    Average,
    #[episode(any_of = [A, Average])]
    Either,
}

fn main() {}
