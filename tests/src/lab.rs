//! A test set-up with every input given, and the bodies that go with it.

use sip_templates_3gpp::msd::{Msd, Position};
use sip_templates_3gpp::values::Location;
use sip_templates_3gpp::{Setup, Transport};

pub const OFFER: &str =
    "v=0\r\no=- 1 1 IN IP4 192.0.2.10\r\ns=-\r\nc=IN IP4 192.0.2.10\r\nt=0 0\r\nm=audio 49152 RTP/AVP 0\r\n";
pub const ANSWER: &str =
    "v=0\r\no=- 2 2 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 192.0.2.1\r\nt=0 0\r\nm=audio 49170 RTP/AVP 0\r\n";
pub const SIGNING_KEY: &str = "000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f";

/// Every input by name, as `check` would be given it.
pub const INPUTS: [(&str, &str); 27] = [
    ("transport", "udp"),
    ("ue_host", "192.0.2.10"),
    ("ue_protected_port", "5064"),
    ("ue_unprotected_port", "5062"),
    ("pcscf_host", "192.0.2.1"),
    ("pcscf_protected_port", "5066"),
    ("pcscf_unprotected_port", "5068"),
    ("mc_server_host", "mc.ims.example"),
    ("callee_uri", "sip:bob@ims.example"),
    ("callee_contact_uri", "sip:psap@192.0.2.1:5070"),
    ("home_domain", "ims.example"),
    ("public_identities", "tel:+491701234567, sip:alice@ims.example"),
    ("emergency_identity", "sip:+491701234567@ims.example"),
    ("public_gruu", "sip:alice@ims.example;gr=urn:uuid:0b2f6c1e-7d31-4a55-9c0a-3e1d5b7f9a24"),
    ("imei", "35209900-176148-0"),
    ("ecall_test_uri", "sip:ecall-test@ims.example"),
    ("access_info", "3GPP-NR-FDD;utran-cell-id-3gpp=00101000001000019B01"),
    ("register_call_id", "register@192.0.2.10"),
    ("security_server", "ipsec-3gpp;q=0.1;alg=hmac-sha-1-96;spi-c=11111;spi-s=22222;port-c=5065;port-s=5066"),
    ("digest_username", "alice@ims.example"),
    ("digest_password", "open sesame"),
    ("digest_realm", "ims.example"),
    ("digest_nonce", "6f1c0a7be2"),
    ("digest_uri", "sip:ims.example"),
    ("digest_nonce_count", "1"),
    ("signing_key", SIGNING_KEY),
    ("signing_key_name", "xpk-1"),
];

/// UDP over IPv4.
pub fn setup() -> Setup<'static> {
    let mut setup = Setup::new();
    INPUTS.iter().for_each(|(name, text)| setup.set(name, text).unwrap());
    setup
}

/// Both transports over both families of addresses.
pub fn setups() -> [Setup<'static>; 4] {
    let ipv6 =
        setup().ue_host("2001:db8::10").pcscf_host("[2001:db8::1]").callee_contact_uri("sip:psap@[2001:db8::1]:5070");
    [setup(), setup().transport(Transport::Tcp), ipv6, ipv6.transport(Transport::Tcp)]
}

pub fn msd() -> Msd {
    Msd::new("WM9VDSVDSYA123456".parse().unwrap(), Position::from_degrees(48.1372, 11.5756).unwrap())
}

pub fn location() -> Location {
    Location::new(48.1372, 11.5756).unwrap()
}
