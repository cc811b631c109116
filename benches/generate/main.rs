//! The build script of the benchmarks: writes seeded sets of rules. `RULES_SEED` draws others.

mod conditions;
mod detections;
mod fields;
mod sigma;
mod steps;

use std::path::Path;

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=generate\ncargo::rerun-if-env-changed=RULES_SEED");
    let seed = std::env::var("RULES_SEED").map_or(0, |seed| seed.parse().expect("a whole number"));
    let out = std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    let out = Path::new(&out);
    println!("cargo::rerun-if-env-changed=BENCH_RULES");
    let rules =
        std::env::var("BENCH_RULES").inspect(|path| println!("cargo::rerun-if-changed={path}"));
    let rules = rules.unwrap_or_else(|_| out.join("windows.yml").display().to_string());
    println!("cargo::rustc-env=COMPILED_RULES={rules}");
    let files = [steps::files(seed), detections::files(seed), sigma::files(seed)];
    files.into_iter().flatten().try_for_each(|(name, text)| std::fs::write(out.join(name), text))
}
