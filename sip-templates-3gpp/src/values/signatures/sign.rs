//! Writing the document.

use hmac::Mac;
use sha2::{Digest, Sha256};
use sip_template::value_type::{self, Arguments, Draft};
use sip_template::{BuildError, Sink};

use super::{C14N, DSIG, HMAC_SHA256, Hash, KEY, KEY_NAME, PART, SHA256, SIGNED_DOC, key};

pub fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
    let mut signer = key::signer(arguments)?.ok_or_else(|| draft.refuse(KEY, key::EMPTY))?;
    key::name(arguments)?.ok_or_else(|| draft.refuse(KEY_NAME, key::EMPTY))?;

    let mut sha256 = Sha256::new();
    draft.part_content(PART, &mut value_type::sink(|bytes| sha256.update(bytes)))?;
    let digest = Hash(sha256.finalize().into());
    {
        let canonical = &mut value_type::sink(|bytes| signer.update(bytes));
        before_part_id(canonical, "\n");
        draft.part_id(PART, canonical)?;
        after_part_id(canonical, "\n", digest);
    }
    let value = Hash(signer.finalize().into_bytes().into());

    write!(draft, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n<signatures xmlns=\"{SIGNED_DOC}\">\r\n");
    write!(draft, "<Signature xmlns=\"{DSIG}\" Id=\"signature1\">\r\n");
    before_part_id(draft, "\r\n");
    draft.put_part_id(PART)?;
    after_part_id(draft, "\r\n", digest);
    write!(draft, "\r\n<SignatureValue>{value}</SignatureValue>\r\n<KeyInfo><KeyName>");
    draft.put_xml_text(KEY_NAME)?;
    draft.put(b"</KeyName></KeyInfo>\r\n</Signature>\r\n</signatures>");
    Ok(())
}

// `SignedInfo` is written in its canonical form but for the line ends, so signing needs no buffer to read it from.

fn before_part_id(out: &mut dyn Sink, line_end: &str) {
    write!(out, r#"<SignedInfo xmlns="{DSIG}">{line_end}"#);
    write!(out, r#"<CanonicalizationMethod Algorithm="{C14N}"></CanonicalizationMethod>{line_end}"#);
    write!(out, r#"<SignatureMethod Algorithm="{HMAC_SHA256}"></SignatureMethod>{line_end}"#);
    out.put(br#"<Reference URI="cid:"#);
}

fn after_part_id(out: &mut dyn Sink, line_end: &str, digest: Hash) {
    write!(out, r#"">{line_end}<DigestMethod Algorithm="{SHA256}"></DigestMethod>{line_end}"#);
    write!(out, "<DigestValue>{digest}</DigestValue>{line_end}</Reference>{line_end}</SignedInfo>");
}
