//! The examples of `sip-templates-3gpp`, as executables.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::Command;
use std::sync::Mutex;

/// The example's executable, which is brought up to date on first use.
pub fn path(name: &str) -> PathBuf {
    static BUILT: Mutex<BTreeMap<String, PathBuf>> = Mutex::new(BTreeMap::new());
    BUILT.lock().expect("an earlier build failed").entry(name.into()).or_insert_with(|| build(name)).clone()
}

fn build(name: &str) -> PathBuf {
    let output = Command::new(env!("CARGO"))
        .args(["build", "--quiet", "--message-format=json-render-diagnostics"])
        // These are the features of `cargo test --workspace`, so after that command nothing is left to compile.
        .args(["--workspace", "--example", name])
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .output()
        .expect("cargo cannot be run");
    assert!(output.status.success(), "the example {name} does not build:\n{}", String::from_utf8_lossy(&output.stderr));
    let artifacts = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<serde_json::Value>();
    let executables = artifacts.filter_map(|artifact| artifact.unwrap()["executable"].as_str().map(PathBuf::from));
    executables.last().expect("cargo named no executable")
}
