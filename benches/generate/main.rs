//! The build script of the benchmarks: writes seeded sets of rules. `RULES_SEED` draws others.

mod conditions;
mod detections;
mod fields;
mod steps;

use std::path::Path;

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=generate\ncargo::rerun-if-env-changed=RULES_SEED");
    let seed = std::env::var("RULES_SEED").map_or(0, |seed| seed.parse().expect("a whole number"));
    let out = std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    let mut files = steps::files(seed).into_iter().chain(detections::files(seed));
    files.try_for_each(|(name, text)| std::fs::write(Path::new(&out).join(name), text))
}
