//! The XML signatures of a mission-critical message (TS 24.379 F.6, RFC 3275).

mod cursor;
mod document;
mod key;
mod sign;
mod verify;
mod violations;

use base64ct::{Base64, Encoding};
use sip_template::input::Kind;
use sip_template::value_type::{Arguments, Draft, Fault, Found, Offers};
use sip_template::{BuildError, ValueType};

/// `Signatures(part(info), key, key_name)`: the content of an `application/vnd.3gpp.mcptt-signed+xml` part.
///
/// It writes one `Signature`, over the given part. It accepts a `signatures` document in any spelling, if:
///
/// - that very part and every other XML part of the message have one `Signature` each, directly below the root;
/// - every part's Content-Type and Content-ID can be read;
/// - their ids are `signature1`, `signature2` and so on, in any order;
/// - each has one `Reference`, with a cid URL that leads to just one part and the SHA-256 of that part's bytes;
/// - each `SignatureValue` is the HMAC-SHA-256 of `SignedInfo` in Canonical XML 1.0, and each `KeyName` is `key_name`.
///
/// Any other algorithm, a transform and `HMACOutputLength` fail by name. Without the key or its name all the rest is
/// still checked, and the row is at best inconclusive. `key` is the HMAC key itself: no key is derived from it.
pub struct Signatures;

// These are the positions of the arguments.
const PART: usize = 0;
const KEY: usize = 1;
const KEY_NAME: usize = 2;

const SIGNED_DOC: &str = "urn:3gpp:ns:mcpttSignedDoc:1.0";
const DSIG: &str = "http://www.w3.org/2000/09/xmldsig#";
const C14N: &str = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315";
const HMAC_SHA256: &str = "http://www.w3.org/2001/04/xmldsig-more#hmac-sha256";
const SHA256: &str = "http://www.w3.org/2001/04/xmlenc#sha256";

impl ValueType for Signatures {
    const ARGUMENTS: &'static [Kind] = &[Kind::Part, Kind::Key, Kind::Text];
    const EXPECTED: &'static str = "one valid HMAC-SHA-256 signature for each XML part";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        sign::write(draft, arguments)
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        verify::check(found, arguments)
    }

    fn violations(found: &Found<'_>, _: &Arguments<'_>, offers: &mut Offers<'_>) {
        violations::offer(found, offers);
    }
}

/// A SHA-256 digest or an HMAC-SHA-256.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Hash([u8; 32]);

impl Hash {
    const BASE64_LENGTH: usize = 44;

    /// White space may stand anywhere among the digits.
    fn from_base64(text: impl Iterator<Item = char>) -> Option<Self> {
        let mut text = text.filter(|c| !c.is_ascii_whitespace());
        let (mut digits, mut bytes) = ([0; Self::BASE64_LENGTH], [0; 32]);
        for digit in &mut digits {
            *digit = text.next()?.try_into().ok()?;
        }
        let is_whole = text.next().is_none() && Base64::decode(digits, &mut bytes).ok()?.len() == 32;
        is_whole.then_some(Self(bytes))
    }
}

/// A hash displays as base64.
impl core::fmt::Display for Hash {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.write_str(Base64::encode(&self.0, &mut [0; Self::BASE64_LENGTH]).map_err(|_| core::fmt::Error)?)
    }
}
