//! Both directions against xmlsec1.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use sip_template::input::Markup;
use sip_template::{Ids, Message, assert_sip};
use sip_template_tests::lab;

use super::printed::{
    INFO_ID, LIST, MCPTT, SERVICES, SIGNED_LIST, Signed, complaint, document, list_part, signatures_part,
};
use super::spellings::{Spelling, spellings, with_broken_lines};

/// The bytes of the lab's key, and of keys that HMAC pads or hashes.
fn key(length: u8) -> Vec<u8> {
    (0..length).collect()
}

/// A folder for the files of one test.
struct Xmlsec(PathBuf);

impl Xmlsec {
    fn new(test: &str) -> Self {
        let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("xmlsec-{test}-{}", std::process::id()));
        fs::create_dir_all(&folder).unwrap();
        Self(folder)
    }

    /// Works on the `Signature` of this number.
    fn run(&self, action: &str, key: &[u8], id: &str, part: &[u8], document: &[u8], number: usize) -> Output {
        for (name, bytes) in [("key", key), ("part", part), ("signatures.xml", document)] {
            fs::write(self.0.join(name), bytes).unwrap();
        }
        Command::new("xmlsec1")
            .current_dir(&self.0)
            .args([action, "--hmackey:xpk-1", "key", &format!("--url-map:cid:{id}"), "part"])
            .args(["--node-xpath", &format!("/*/*[{number}]"), "signatures.xml"])
            .output()
            .expect("xmlsec1 must be installed")
    }

    #[track_caller]
    fn sign(&self, key: &[u8], id: &str, part: &str, template: &str, number: usize) -> String {
        let output = self.run("--sign", key, id, part.as_bytes(), template.as_bytes(), number);
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    fn verifies(&self, key: &[u8], id: &str, part: &[u8], document: &[u8]) -> bool {
        self.run("--verify", key, id, part, document, 1).status.success()
    }
}

impl Drop for Xmlsec {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

fn unsigned(id: &'static str, number: usize) -> String {
    Signed { id, digest: "", mac: "" }.signature(number)
}

#[test]
#[ignore = "needs Debian's xmlsec1"]
fn xmlsec1_verifies_what_we_sign() {
    let (xmlsec, params) = (Xmlsec::new("verify"), Markup::new("<a b='&lt;'>\r\nMünchen\n</a>").unwrap());
    for (service, length) in SERVICES.iter().cycle().zip([32, 1, 63, 64, 65, 200]) {
        let key = key(length);
        let setup = lab::setup().signing_key(&key[..]);
        let built = service.case().setup(&setup).params(params).build_vec(&mut Ids::seeded(length.into())).unwrap();
        let parts = Message::parse(&built).unwrap().parts().unwrap();
        let [info, signatures] = parts.iter().collect::<Vec<_>>()[..] else { panic!("{parts:?}") };
        let (id, info, signatures) = (info.content_id().unwrap(), info.content(), signatures.content());
        assert!(xmlsec.verifies(&key, id, info, signatures), "a key of {length} bytes");
        assert!(!xmlsec.verifies(b"another key", id, info, signatures));
        assert!(!xmlsec.verifies(&key, id, &info[1..], signatures));
    }
}

#[test]
#[ignore = "needs Debian's xmlsec1"]
fn we_verify_what_xmlsec1_signs() {
    let xmlsec = Xmlsec::new("sign");
    for Spelling { template, mac } in spellings() {
        let template = template.replace("DIGEST", "").replace("MAC", "");
        let signed = xmlsec.sign(&key(32), INFO_ID, &MCPTT.info(), &template, 1);
        assert_sip!(MCPTT.case(), &MCPTT.signed_by(&signed).wire(), "{signed}");
        assert!(signed.contains(mac), "{signed}");

        let long_key = key(100);
        let message = MCPTT.signed_by(&xmlsec.sign(&long_key, INFO_ID, &MCPTT.info(), &template, 1)).wire();
        assert_sip!(MCPTT.case().setup(&lab::setup().signing_key(&long_key[..])), &message);
        assert!(complaint(&MCPTT.case().report(&message)).starts_with("a <SignatureValue> that the key does not give"));
    }
}

#[test]
#[ignore = "needs Debian's xmlsec1"]
fn we_verify_two_signatures_of_xmlsec1() {
    let (xmlsec, template) = (Xmlsec::new("two"), document(&[unsigned(INFO_ID, 1), unsigned(SIGNED_LIST.id, 2)]));
    let half = xmlsec.sign(&key(32), INFO_ID, &MCPTT.info(), &template, 1);
    let signed = xmlsec.sign(&key(32), SIGNED_LIST.id, LIST, &half, 2);
    assert_sip!(MCPTT.case(), &MCPTT.with_parts(&[MCPTT.info_part(), list_part(), signatures_part(&signed)]).wire());
}

#[test]
#[ignore = "needs Debian's xmlsec1"]
fn xmlsec1_agrees_with_the_pinned_values() {
    let xmlsec = Xmlsec::new("pinned");
    let verifies =
        |id, part: &str, document: String| xmlsec.verifies(&key(32), id, part.as_bytes(), document.as_bytes());
    for service in SERVICES {
        assert!(verifies(INFO_ID, &service.info(), service.document()), "{}", service.name);
    }
    assert!(verifies(SIGNED_LIST.id, LIST, document(&[SIGNED_LIST.signature(1)])));
    assert!(verifies(INFO_ID, &MCPTT.info(), with_broken_lines()));
}
