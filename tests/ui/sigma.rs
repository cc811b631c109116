use episode_runtime::{Sigma, sigma};

#[sigma(rules = env!("FAULTY_RULES"))]
enum Invalid {}

#[sigma(rules = env!("MIXED_RULES"))]
enum SeveralSources {}

#[sigma(rules = env!("MIXED_RULES"), source(product = "macos"))]
enum NoRule {}

#[sigma(rules = env!("FAULTY_RULES"), lenient = true, skip = ["none.yml"])]
enum Warned {}

#[sigma(rules = env!("MIXED_RULES"), pipeline = env!("FAULTY_RULES"))]
enum WrongPipeline {}

#[sigma(rules = "missing")]
enum Missing {}

#[sigma(rules = env!("UNSET_RULES"))]
enum Unset {}

#[sigma(rules = "a", source = linux, level = severe, lenent = true)]
enum WrongOptions {}

#[sigma(source = windows)]
enum NoPath {}

#[sigma(rules = "a")]
enum NotEmpty {
    Own,
}

#[sigma(rules = "a")]
struct NoEnum;

fn main() {
    // These add no errors of their own.
    _ = (Invalid::Good, Missing::LEFT_OUT);
}
