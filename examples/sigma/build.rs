//! Writes the enum of rules with the folders that the environment names, and tells Cargo when to build again.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// The variable's paths, which are listed as those of `PATH` are.
fn paths(variable: &str) -> Vec<PathBuf> {
    println!("cargo::rerun-if-env-changed={variable}");
    // Cargo runs this in the package's folder. Some shells say where the user stood, and otherwise
    // that is taken to be the checkout, as in the manual.
    let checkout =
        Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap_or(Path::new(""));
    let base = env::var_os("PWD").map_or(checkout.into(), PathBuf::from);
    let all = env::var_os(variable).unwrap_or_default();
    let given = Vec::from_iter(env::split_paths(&all).filter(|path| !path.as_os_str().is_empty()));
    if given.iter().any(|path| path.is_relative()) {
        println!("cargo::rerun-if-env-changed=PWD");
    }
    let paths = Vec::from_iter(given.iter().map(|path| base.join(path)));
    println!(
        "cargo::rustc-env=BUILT_{variable}={}",
        env::join_paths(&paths).unwrap_or_default().display()
    );
    paths
}

/// The rule files below a folder that are inside one named `tests`, since those are made up.
fn tests_in(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let files = walkdir::WalkDir::new(folder).follow_links(true).into_iter().flatten();
    let files = files.filter(|file| {
        file.path().extension().is_some_and(|extension| {
            extension.eq_ignore_ascii_case("yml") || extension.eq_ignore_ascii_case("yaml")
        })
    });
    files.filter_map(move |file| {
        let below = file.path().strip_prefix(folder).ok()?.parent()?;
        let is_hidden = below.iter().any(|name| name.as_encoded_bytes().starts_with(b"."));
        Some(
            folder.join(
                below
                    .ancestors()
                    .filter(|ancestor| ancestor.ends_with("tests") && !is_hidden)
                    .last()?,
            ),
        )
    })
}

fn main() -> io::Result<()> {
    println!("cargo::rustc-check-cfg=cfg(sample_rules)");
    let (mut rules, pipelines) = (paths("SIGMA_RULES"), paths("SIGMA_PIPELINE"));
    if rules.is_empty() {
        println!("cargo::rustc-cfg=sample_rules");
        rules.push("rules".into());
    }
    rules.iter().for_each(|path| println!("cargo::rerun-if-changed={}", path.display()));
    let tests = std::collections::BTreeSet::from_iter(rules.iter().flat_map(|path| tests_in(path)));
    // A folder that is listed itself is wanted.
    let tests = Vec::from_iter(
        tests.into_iter().filter(|folder| !rules.iter().any(|path| path.starts_with(folder))),
    );
    let source = format!(
        "macro_rules! rules {{ ($($keep:literal),*) => {{
            #[sigma(rules = {rules:?}, pipeline = {pipelines:?}, skip = {tests:?}, source = any, lenient = true, keep = [$($keep),*])]
            pub enum Threat {{}}
        }} }}"
    );
    fs::write(Path::new(&env::var_os("OUT_DIR").unwrap_or_default()).join("rules.rs"), source)
}
