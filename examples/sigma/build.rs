//! Tells the macro where the rules are, and Cargo when to build again.

use std::env;
use std::path::PathBuf;

fn main() {
    println!("cargo::rerun-if-env-changed=SIGMA_RULES\ncargo::rustc-check-cfg=cfg(sample_rules)");
    let rules = match env::var_os("SIGMA_RULES").filter(|path| !path.is_empty()) {
        // Cargo runs this in the package's folder, and the shell says where the user stood.
        Some(path) => PathBuf::from(env::var_os("PWD").unwrap_or_default()).join(path),
        None => {
            println!("cargo::rustc-cfg=sample_rules");
            "rules".into()
        }
    };
    println!("cargo::rerun-if-changed={0}\ncargo::rustc-env=RULES={0}", rules.display());
}
