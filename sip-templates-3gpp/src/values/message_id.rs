//! A Content-ID in the form of a Message-ID.

use sip_template::input::Kind;
use sip_template::value_type::{Arguments, Draft, Fault, Found, Offers, ViolationKind};
use sip_template::{BuildError, ValueType};

use super::part_headers::check_content_ids;

/// `any and MessageId()`: a Content-ID of the form `left@right` that no other part has (RFC 2045 7).
///
/// It only checks. The `any` before it writes a fresh identifier of that form.
pub struct MessageId;

impl ValueType for MessageId {
    const ARGUMENTS: &'static [Kind] = &[];
    const EXPECTED: &'static str = "a unique identifier of the form <left@right>";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        Err(draft.refuse(0, "`MessageId()` only checks; write `any and MessageId()`"))
    }

    fn check(found: &Found<'_>, _: &Arguments<'_>) -> Result<(), Fault> {
        let id = found.bytes();
        if !id.split(|&byte| byte == b'@').map(<[u8]>::is_empty).eq([false, false]) {
            return Err(found.mismatch());
        }
        match found.parts().filter(|part| part.content_id().map(str::as_bytes) == Some(id)).nth(1) {
            Some(_) => Err(found.wrong(id, format_args!("two parts have this Content-ID"))),
            None => check_content_ids(found),
        }
    }

    fn violations(found: &Found<'_>, _: &Arguments<'_>, offers: &mut Offers<'_>) {
        let id = found.bytes();
        offers.replace(ViolationKind::NearMiss, "the identifier has no @", id, b"other");
        for other in found.parts().filter_map(|part| part.content_id()) {
            offers.replace(ViolationKind::Twice, "another part has the same identifier", id, other.as_bytes());
        }
    }
}
