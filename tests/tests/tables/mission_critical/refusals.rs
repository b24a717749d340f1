//! Signatures that must fail, with the words that say why.

use sip_template::Verdict;

use super::printed::{
    C14N, DSIG, HMAC_SHA256, INFO_ID, LIST, MCPTT, SHA256, SIGNATURES_ROW, SIGNED_LIST, Unsent, complaint, document,
    keyless, list_part, part, rows_with, signatures_part,
};

/// None of these needs the key to be seen.
#[track_caller]
fn refused(message: &Unsent, words: &str) {
    let (message, keyless) = (message.wire(), keyless());
    assert_eq!(complaint(&MCPTT.case().setup(&keyless).report(&message)), words);
    let report = MCPTT.case().report(&message);
    assert_eq!(complaint(&report), words);
    assert_eq!(rows_with(&report, Verdict::Fail), [SIGNATURES_ROW], "{report}");
}

#[track_caller]
fn refused_edit(from: &str, to: &str, words: &str) {
    refused(&MCPTT.message().edit(from, to), words);
}

/// The info part and another, with these signatures.
fn beside(other: String, signatures: &[String]) -> Unsent {
    MCPTT.with_parts(&[MCPTT.info_part(), other, signatures_part(&document(signatures))])
}

#[test]
fn other_algorithms_are_refused_by_name() {
    for (method, supported, other) in [
        ("CanonicalizationMethod", C14N, "http://www.w3.org/2001/10/xml-exc-c14n#"),
        ("CanonicalizationMethod", C14N, "http://www.w3.org/TR/2001/REC-xml-c14n-20010315#WithComments"),
        ("SignatureMethod", HMAC_SHA256, "http://www.w3.org/2000/09/xmldsig#hmac-sha1"),
        ("SignatureMethod", HMAC_SHA256, "http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"),
        ("DigestMethod", SHA256, "http://www.w3.org/2001/04/xmlenc#sha512"),
    ] {
        refused_edit(supported, other, &format!("the <{method}> {other}, but only {supported} is supported"));
    }
    refused_edit("<DigestMethod Algorithm", "<DigestMethod algorithm", "no Algorithm on <DigestMethod>");
}

#[test]
fn transforms_and_a_shortened_mac_are_refused_by_name() {
    refused_edit(
        "<DigestMethod",
        &format!("<Transforms><Transform Algorithm=\"{DSIG}base64\"/></Transforms><DigestMethod"),
        &format!("the transform {DSIG}base64, but none is supported"),
    );
    refused_edit("<DigestMethod", "<Transforms/><DigestMethod", "<Transforms>, but none is supported");
    refused_edit(
        "</Reference>",
        "<Transforms/></Reference>",
        "a further <Transforms> within <Reference>, which is not supported",
    );
    refused_edit(
        "hmac-sha256\"/>",
        "hmac-sha256\"><HMACOutputLength>8</HMACOutputLength></SignatureMethod>",
        "<HMACOutputLength> within <SignatureMethod>, which is not supported",
    );
}

#[test]
fn values_are_32_bytes_in_base64() {
    for (element, value) in [("SignatureValue", MCPTT.signed.mac), ("DigestValue", MCPTT.signed.digest)] {
        let words = format!("a <{element}> that is not 32 bytes in base64");
        let (thirty_one, thirty_three) = (format!("{}A==", &value[..41]), value.replace('=', "A"));
        for wrong in [&value[..24], &value[..43], &thirty_one, &thirty_three, &format!("{value}AAAA"), &"é".repeat(44)]
        {
            refused_edit(value, wrong, &words);
        }
        refused_edit(value, " ", &format!("an empty <{element}>"));
        let nested = format!("a further <b> within <{element}>, which is not supported");
        refused_edit(value, &format!("<b>{value}</b>"), &nested);
    }
}

#[test]
fn the_document_keeps_its_structure() {
    let root = "<signatures> of urn:3gpp:ns:mcpttSignedDoc:1.0";
    refused(&MCPTT.signed_by(&MCPTT.signed.signature(1)), &format!("<Signature> where {root} belongs"));
    refused_edit(
        " xmlns=\"urn:3gpp:ns:mcpttSignedDoc:1.0\"",
        "",
        &format!("<signatures> of no namespace where {root} belongs"),
    );
    refused_edit(
        &format!(" xmlns=\"{DSIG}\""),
        "",
        &format!("<Signature> of urn:3gpp:ns:mcpttSignedDoc:1.0 where <Signature> of {DSIG} belongs"),
    );
    refused(&MCPTT.signed_by(&document(&[])), "no <Signature> within <signatures>");
    refused_edit("<KeyInfo><KeyName>xpk-1</KeyName></KeyInfo>", "", "no <KeyInfo> within <Signature>");
    refused_edit(
        "<KeyName>xpk-1</KeyName>",
        "<Other><KeyName>xpk-1</KeyName></Other>",
        "no <KeyName> within <KeyInfo>",
    );
    refused_edit("xpk-1", "", "an empty <KeyName>");
    refused_edit(
        "</KeyInfo>",
        "<KeyName>2</KeyName></KeyInfo>",
        "a further <KeyName> within <KeyInfo>, which is not supported",
    );
    refused_edit("<KeyInfo>", "text<KeyInfo>", "text where only elements belong");
    refused_edit(
        "<SignedInfo>",
        "<SignedInfo xmlns:r=\"relative\">",
        "a namespace that is a relative URI has no canonical form",
    );
}

#[test]
fn the_document_is_well_formed_to_its_end() {
    refused(&MCPTT.signed_by(""), "ill-formed XML: the document has no root element");
    refused_edit("</signatures>", "", "ill-formed XML: the element is never closed");
    refused_edit("</signatures>", "</signatures><more/>", "ill-formed XML: the document has a second root element");
}

#[test]
fn a_document_with_a_dtd_and_an_encoded_part_are_left_unchecked() {
    for (from, to, words) in [
        ("<signatures", "<!DOCTYPE a><signatures", "(DTD) is not supported"),
        ("example>\r\n\r\n", "example>\r\nContent-Encoding: gzip\r\n\r\n", "encoded with gzip"),
    ] {
        let message = MCPTT.message().edit(from, to).wire();
        let report = MCPTT.case().report(&message);
        assert!(report.verdict() == Verdict::Inconclusive && report.to_string().contains(words), "{report}");
    }
}

#[test]
fn ids_count_up_from_signature1() {
    let words = "ids that are not signature1, signature2 and so on, once each";
    for id in
        ["", "1", "signature", "signature0", "signature01", "Signature1", "signature2", "signature1x", "signature64"]
    {
        refused_edit("signature1", id, words);
    }
    refused_edit("signature1", &format!("signature{}", "9".repeat(40)), words);
    refused_edit(" Id=\"signature1\"", "", "no Id on <Signature>");
    refused(&beside(list_part(), &[MCPTT.signed.signature(1), SIGNED_LIST.signature(1)]), words);
    refused(&beside(list_part(), &[MCPTT.signed.signature(3), SIGNED_LIST.signature(1)]), words);
}

#[test]
fn a_reference_leads_to_one_part() {
    let url = format!("cid:{INFO_ID}");
    for (other, words) in [
        ("", "is no cid URL"),
        ("#signature1", "is no cid URL"),
        (INFO_ID, "is no cid URL"),
        ("mid:info-1@mc.ims.example", "is no cid URL"),
        ("cid:INFO-1@mc.ims.example", "leads to no part"),
        ("cid:info-1@mc.ims.example.org", "leads to no part"),
        ("cid:info-1%2540mc.ims.example", "leads to no part"),
        (&format!("cid:{}", "é".repeat(511)), "has more than 1024 bytes, which is the limit"),
    ] {
        refused_edit(&url, other, &format!("a <Reference> whose URI {words}"));
    }
    refused_edit(&format!(" URI=\"{url}\""), "", "no URI on <Reference>");
}

#[test]
fn a_second_part_cannot_take_the_content_id() {
    let (signed, forged) = (part("text/plain", INFO_ID, &MCPTT.info()), MCPTT.info_part().replace("true", "false"));
    for [first, second] in [[signed.clone(), forged.clone()], [forged, signed]] {
        let message = MCPTT.with_parts(&[first, second, signatures_part(&MCPTT.document())]).wire();
        let report = MCPTT.case().report(&message);
        assert_eq!(complaint(&report), "a <Reference> whose URI leads to two parts with the same Content-ID");
        assert_eq!(rows_with(&report, Verdict::Fail), ["Message-body/info.Content-ID.value", SIGNATURES_ROW]);
    }
}

#[test]
fn the_checked_part_itself_is_signed() {
    let words = "no <Signature> for this part of type application/vnd.3gpp.mcptt-info+xml";
    refused(&beside(list_part(), &[SIGNED_LIST.signature(1)]), words);

    let forged = part(&MCPTT.media_type(), "forged@example", &MCPTT.info().replace("true", "false"));
    for signed in [MCPTT.info_part(), part("text/plain", INFO_ID, &MCPTT.info())] {
        for [first, second] in [[signed.clone(), forged.clone()], [forged.clone(), signed]] {
            refused(&MCPTT.with_parts(&[first, second, signatures_part(&MCPTT.document())]), words);
        }
    }

    let mistyped = beside(list_part(), &[SIGNED_LIST.signature(1)]).edit(&MCPTT.media_type(), "text/plain").wire();
    assert_eq!(complaint(&MCPTT.case().report(&mistyped)), "no <Signature> for this part of type text/plain");
}

#[test]
fn every_xml_part_is_signed_once() {
    let only_info = [MCPTT.signed.signature(1)];
    for media_type in ["application/resource-lists+xml", "application/a+XML", "text/xml", "application / xml"] {
        let words = format!("no <Signature> for this part of type {media_type}");
        refused(&beside(part(media_type, "a@b", LIST), &only_info), &words);
        refused(&beside(format!("Content-Type: {media_type};charset=utf-8\r\n\r\n{LIST}"), &only_info), &words);
    }
    let nested = format!("Content-Type: multipart/mixed;boundary=in\r\n\r\n--in\r\n{}\r\n--in--", list_part());
    refused(&beside(nested, &only_info), "no <Signature> for this part of type application/resource-lists+xml");
    refused(
        &beside(signatures_part(&MCPTT.document()), &only_info),
        "no <Signature> for this part of type application/vnd.3gpp.mcptt-signed+xml",
    );
    let twice = document(&[MCPTT.signed.signature(1), MCPTT.signed.signature(2)]);
    refused(&MCPTT.signed_by(&twice), "a second <Signature> for the same part");
}

#[test]
fn a_part_whose_type_cannot_be_read_may_be_xml() {
    let doubled = "text/plain\r\nContent-Type: application/x+xml";
    for media_type in ["application/x+xml;", "xml", "", "application/x+xml, text/plain", doubled] {
        let message = beside(part(media_type, "x@y", LIST), &[MCPTT.signed.signature(1)]).wire();
        let case = MCPTT.case();
        let report = case.report(&message);
        assert!(rows_with(&report, Verdict::Fail).contains(&SIGNATURES_ROW.into()), "{media_type}: {report}");
    }
}

#[test]
fn a_content_id_that_cannot_be_read_may_be_the_signed_parts() {
    let with_id = |id: String| beside(part("text/plain", &id, "hi"), &[MCPTT.signed.signature(1)]).wire();
    let malformed = with_id(format!("{INFO_ID}> <"));
    assert_eq!(complaint(&MCPTT.case().report(&malformed)), "a part whose Content-ID cannot be read");
    let doubled = with_id(format!("x@y>\r\nContent-ID: <{INFO_ID}"));
    assert_eq!(MCPTT.case().report(&doubled).verdict(), Verdict::Fail);
}

#[test]
fn one_good_signature_does_not_excuse_another() {
    let (info, list) = (MCPTT.signed.signature(1), SIGNED_LIST.signature(2));
    for signatures in [[info.clone(), list.clone()], [list, info]] {
        let message = beside(list_part(), &signatures);
        let forged = message.edit(SIGNED_LIST.mac, MCPTT.signed.mac).wire();
        let words = "a <SignatureValue> that the key does not give for <SignedInfo>";
        assert_eq!(complaint(&MCPTT.case().report(&forged)), words);
        let words = format!("a <DigestValue> other than the part's, which is {}", SIGNED_LIST.digest);
        refused(&message.edit(SIGNED_LIST.digest, MCPTT.signed.digest), &words);
    }
}

#[test]
fn nothing_counts_outside_its_place() {
    let (signature, signed_info) = (MCPTT.signed.signature(1), MCPTT.signed.signed_info());
    let further = |child: &str, parent: &str| format!("a further <{child}> within <{parent}>, which is not supported");
    let belongs = |found: &str, wanted: &str| format!("{found} where <{wanted}> of {DSIG} belongs");
    let insert = |markup: &str, before: &str, words: String| refused_edit(before, &format!("{markup}{before}"), &words);

    insert(&signed_info, "<SignatureValue>", belongs("<SignedInfo>", "SignatureValue"));
    insert(&signed_info, "</Signature>", further("SignedInfo", "Signature"));
    insert("<Reference URI=\"cid:a@b\"/>", "</SignedInfo>", further("Reference", "SignedInfo"));
    insert("<DigestValue/>", "</Reference>", further("DigestValue", "Reference"));
    insert("<Object/>", "<SignedInfo>", belongs("<Object>", "SignedInfo"));
    insert(&format!("<Object><a>{signature}</a></Object>"), "</Signature>", further("Signature", "Object"));
    insert(&signature, "</KeyInfo>", further("Signature", "KeyInfo"));

    let wrapped = format!("<x:box xmlns:x=\"urn:example\">{signature}</x:box>");
    refused(&MCPTT.signed_by(&document(std::slice::from_ref(&wrapped))), &belongs("<box> of urn:example", "Signature"));
    insert(&wrapped, "</signatures>", belongs("<box> of urn:example", "Signature"));
    refused(&MCPTT.signed_by(&document(&[format!("<!--{signature}-->")])), "no <Signature> within <signatures>");
}

#[test]
fn no_damage_passes_or_panics() {
    let document = MCPTT.document();
    for at in 0..document.len() {
        let (before, after) = document.split_at(at);
        let other = if after.starts_with('A') { 'B' } else { 'A' };
        for damaged in [before.to_string(), format!("{before}{other}{}", &after[1..]), format!("{before}<{after}")] {
            let message = MCPTT.signed_by(&damaged).wire();
            assert!(!complaint(&MCPTT.case().report(&message)).is_empty());
        }
    }
}
