//! The build script. trybuild builds the cases in a folder of its own, so they need whole paths.

fn main() {
    let cases = concat!(env!("CARGO_MANIFEST_DIR"), "/sigma");
    println!("cargo::rustc-env=FAULTY_RULES={cases}/faulty.yml");
    println!("cargo::rustc-env=MIXED_RULES={cases}/mixed.yml");
}
