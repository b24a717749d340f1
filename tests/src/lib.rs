//! What the tests share.

pub mod allocations;
pub mod command;
pub mod examples;
pub mod exceptions;
pub mod lab;
pub mod played;
pub mod printed;

use std::path::PathBuf;

/// The INVITE that ships beside the `check` example.
pub const SAMPLE_INVITE: &[u8] = include_bytes!("../../sip-templates-3gpp/examples/invite.sip");

/// The Rust in the README and the manual, as doctests.
#[cfg(doctest)]
mod documents {
    #[doc = include_str!("../../README.md")]
    struct Readme;
    #[doc = include_str!("../../docs/guide.md")]
    struct Guide;
    #[doc = include_str!("../../docs/agent.md")]
    struct Agent;
    #[doc = include_str!("../../docs/language.md")]
    struct Language;
    #[doc = include_str!("../../docs/registration.md")]
    struct Registration;
    #[doc = include_str!("../../docs/violations.md")]
    struct Violations;
}

/// How many random cases a test draws: a fifth of `thorough`, or all where `SIP_TEMPLATE_THOROUGH` is set, as in CI.
pub fn rounds(thorough: usize) -> usize {
    if std::env::var_os("SIP_TEMPLATE_THOROUGH").is_some() { thorough } else { thorough / 5 }
}

/// A path in the outside test data, which lies beside the checkout or where `SIP_TEMPLATE_SHARED` says.
pub fn shared(path: &str) -> PathBuf {
    let beside = || PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../shared");
    let path = std::env::var_os("SIP_TEMPLATE_SHARED").map_or_else(beside, PathBuf::from).join(path);
    assert!(path.exists(), "{} is missing", path.display());
    path
}
