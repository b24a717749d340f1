//! What the tests share.

pub mod allocations;
pub mod examples;
pub mod lab;

use std::path::PathBuf;

/// A path in the outside test data, which lies beside the checkout or where `SIP_TEMPLATE_SHARED` says.
pub fn shared(path: &str) -> PathBuf {
    let beside = || PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../shared");
    let path = std::env::var_os("SIP_TEMPLATE_SHARED").map_or_else(beside, PathBuf::from).join(path);
    assert!(path.exists(), "{} is missing", path.display());
    path
}
