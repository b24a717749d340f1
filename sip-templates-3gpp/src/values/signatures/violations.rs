//! The ways in which a signature can be wrong.

use sip_template::value_type::ViolationKind::{BadSignature, DanglingLink, NearMiss, OtherValue};
use sip_template::value_type::{Found, Offers};

use super::{PART, document};

pub fn offer(found: &Found<'_>, offers: &mut Offers<'_>) {
    if let Some(content) = found.part(PART).map(|part| part.content()) {
        offers.replace(BadSignature, "the part was changed after it was signed", &content[content.len()..], b" ");
    }
    // The document has passed its check, so reading it cannot fail.
    let _ = document::read(found, |signature| {
        offers.alter(BadSignature, "the SignatureValue is wrong", signature.value.at);
        offers.alter(BadSignature, "the DigestValue is wrong", signature.reference.digest.at);
        offers.replace(OtherValue, "another KeyName", signature.key_name.raw().as_bytes(), b"other");
        let uri = signature.reference.uri.raw().as_bytes();
        offers.replace(DanglingLink, "the Reference leads to no part", uri, b"cid:nowhere@other.invalid");
        offers.replace(
            NearMiss,
            "the signatures are not numbered from 1",
            signature.id.raw().as_bytes(),
            b"signature9",
        );
        Ok(())
    });
}
