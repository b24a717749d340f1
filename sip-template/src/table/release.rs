//! The release that a table is read in.

use core::fmt;
use core::str::FromStr;

use sip_template_syntax::chars;
use sip_template_syntax::logic::{NEWEST_RELEASE, OLDEST_RELEASE};

use super::error::{SelectionError, SelectionProblem};
use super::names::UnknownName;

/// A 3GPP release. Rows tagged with a later one do not apply.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Release(pub(crate) u8);

macro_rules! releases {
    ($($name:ident $number:literal)*) => {
        impl Release { $(#[doc = concat!("Rel-", $number, ".")] pub const $name: Self = Self($number);)* }
    };
}

releases!(REL_4 4 REL_5 5 REL_6 6 REL_7 7 REL_8 8 REL_9 9 REL_10 10 REL_11 11 REL_12 12 REL_13 13 REL_14 14);
releases!(REL_15 15 REL_16 16 REL_17 17 REL_18 18 REL_19 19 REL_20 20 REL_21 21);

impl Release {
    /// The release in which every row applies. It is the default.
    pub const NEWEST: Self = Self(NEWEST_RELEASE);

    /// The release of this number, if there is one.
    pub const fn new(number: u8) -> Option<Self> {
        if number >= OLDEST_RELEASE && number <= NEWEST_RELEASE { Some(Self(number)) } else { None }
    }

    /// The number.
    pub const fn number(self) -> u8 {
        self.0
    }
}

/// Reads `14` or `Rel-14`.
impl FromStr for Release {
    type Err = SelectionError;

    fn from_str(text: &str) -> Result<Self, SelectionError> {
        let name = text.trim().as_bytes();
        let digits = match chars::strip_prefix_ignoring_case(name, b"rel") {
            Some([b'-' | b' ', digits @ ..] | digits) => digits,
            None => name,
        };
        let release = chars::decimal(digits).and_then(|number| Self::new(number.try_into().ok()?));
        release.ok_or_else(|| SelectionError(SelectionProblem::Release(UnknownName::new(text))))
    }
}

impl fmt::Display for Release {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Rel-{}", self.0)
    }
}

impl fmt::Debug for Release {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
