use episode_runtime::Episodes;

#[derive(Episodes, Clone, Copy)]
#[episodes(event = (&str, u32), within = 10)]
enum Types {
    #[episode(let longest = [(name, _); max(name)], while longest > 1.0)]
    Text,
    #[episode(let n = [_; count], while n > 20)]
    WholeNumber,
}

fn main() {}
