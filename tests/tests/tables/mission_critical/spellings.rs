//! The signature of the MCPTT info part as other signers spell it. xmlsec1 confirms each pinned MAC.

use sip_template::assert_sip;

use super::printed::{C14N, DSIG, HMAC_SHA256, INFO_ID, MCPTT, SHA256, complaint};

pub struct Spelling {
    /// With `DIGEST` and `MAC` where the values go.
    pub template: String,
    pub mac: &'static str,
}

pub fn spellings() -> [Spelling; 4] {
    let prefixes_on_the_root = format!(
        r#"<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<m:signatures xmlns:z="urn:example:unused" xmlns:m="urn:3gpp:ns:mcpttSignedDoc:1.0" xmlns:ds="{DSIG}" xml:lang="en">
  <ds:Signature Id="signature1" xml:space="preserve">
    <ds:SignedInfo>
      <ds:CanonicalizationMethod Algorithm="{C14N}" />
	  <ds:SignatureMethod Algorithm="{HMAC_SHA256}"> </ds:SignatureMethod>
      <ds:Reference URI="cid:{INFO_ID}">
        <ds:DigestMethod Algorithm="{SHA256}"/>
        <ds:DigestValue>DIGEST</ds:DigestValue>
      </ds:Reference>
    </ds:SignedInfo>
    <ds:SignatureValue>MAC</ds:SignatureValue>
    <ds:KeyInfo><ds:KeyName>
      xpk-1
    </ds:KeyName></ds:KeyInfo>
  </ds:Signature>
</m:signatures>
"#
    );
    let inherited_default_and_attribute_order = format!(
        "<signatures xmlns='urn:3gpp:ns:mcpttSignedDoc:1.0'><s:Signature Id='signature1' xmlns:s='{DSIG}'>\
         <s:SignedInfo Id = 'si' xmlns:s='{DSIG}'><s:CanonicalizationMethod Algorithm='{C14N}'/>\
         <SignatureMethod Algorithm='{HMAC_SHA256}' xmlns='{DSIG}'/>\
         <s:Reference URI='cid:info%2D1%40mc.ims.example'\r\n Type='urn:example:\"a\"&amp;b' Id='r'><s:DigestMethod Algorithm='{SHA256}'/>\
         <s:DigestValue>DIGEST</s:DigestValue></s:Reference></s:SignedInfo><s:SignatureValue>MAC</s:SignatureValue>\
         <s:KeyInfo><s:KeyName>xpk-1</s:KeyName></s:KeyInfo></s:Signature></signatures>"
    );
    let plain = MCPTT.document().replace(MCPTT.signed.digest, "DIGEST").replace(MCPTT.signed.mac, "MAC");
    let comments_and_references = plain
        .replace("<SignedInfo>", "<!-- a --><SignedInfo><!-- b --><?note c?>&#13;")
        .replace(INFO_ID, "info&#45;1&#x40;mc.ims.example")
        .replace("xpk-1", "<![CDATA[xpk]]>&#45;<!-- d -->1");
    let extras_that_are_not_signed = plain.replace("Id=", "id=").replace(
        "</KeyInfo>",
        "<x:hint xmlns:x='urn:example'>a</x:hint></KeyInfo><Object><KeyName>b</KeyName></Object>",
    );
    [
        Spelling { template: prefixes_on_the_root, mac: "wbgWKYcSRsHjRKRjbePa352qfgMA5mZtBv3isvT9xR0=" },
        Spelling {
            template: inherited_default_and_attribute_order,
            mac: "LOOIO701fWnX+LOSnUKgf3Zd/kEqKNOP2kdZZ2ffhI4=",
        },
        Spelling { template: comments_and_references, mac: "xQp7IzNkKVbbZ7BuvEYXGF7NMt/+84tvUDCbvJAWNtI=" },
        Spelling { template: extras_that_are_not_signed, mac: MCPTT.signed.mac },
    ]
}

/// `DigestValue` is within what is signed, so its line breaks call for a MAC of their own.
pub fn with_broken_lines() -> String {
    let broken = |value: &str| format!("\r\n  {}\n\t{}&#13;\n", &value[..21], &value[21..]);
    let mac = "TwL0WX78B2QAlVghrjiaAPfIPjVnBqUcw0BHsSo4aZc=";
    MCPTT.document().replace(MCPTT.signed.digest, &broken(MCPTT.signed.digest)).replace(MCPTT.signed.mac, &broken(mac))
}

#[test]
fn other_spellings_pass() {
    for Spelling { template, mac } in spellings() {
        let document = template.replace("MAC", mac).replace("DIGEST", MCPTT.signed.digest);
        assert_sip!(MCPTT.case(), &MCPTT.signed_by(&document).wire(), "{document}");
    }
    assert_sip!(MCPTT.case(), &MCPTT.signed_by(&with_broken_lines()).wire());
}

#[test]
fn what_the_canonical_form_keeps_is_signed() {
    for (from, to) in [
        ("<signatures ", "<signatures xmlns:unused=\"urn:example\" "),
        ("<signatures ", "<signatures xml:lang=\"en\" "),
        ("<SignedInfo>", "<SignedInfo> "),
        ("<SignedInfo>", "<SignedInfo><?note?>"),
        ("<Reference ", "<Reference Id=\"r\" "),
        ("cid:info-1", "cid:info%2D1"),
    ] {
        let message = MCPTT.message().edit(from, to).wire();
        let words = "a <SignatureValue> that the key does not give for <SignedInfo>";
        assert_eq!(complaint(&MCPTT.case().report(&message)), words, "{to}");
    }
}
