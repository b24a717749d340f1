//! Any bytes as an MSD, alone and in an INFO.
#![no_main]

use std::sync::LazyLock;

use sip_template_fuzz::show;
use sip_template_fuzz::slot::{Slot, may_hold_delimiter};
use sip_templates_3gpp::Verdict;
use sip_templates_3gpp::msd::{AdditionalData, Msd};

static PART: LazyLock<Slot> = LazyLock::new(Slot::msd);

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let is_valid = round_trip(bytes);
    if !may_hold_delimiter(bytes) {
        assert_eq!(PART.verdict(bytes) == Verdict::Pass, is_valid);
    }
    // Few mutations keep the length right by themselves.
    if let [version, _, fields @ ..] = bytes {
        round_trip(&[&[*version, fields.len() as u8], fields].concat());
    }
});

/// Returns whether the bytes are an MSD.
fn round_trip(bytes: &[u8]) -> bool {
    let Ok(msd) = Msd::decode(bytes).map_err(show) else { return false };
    show(msd);
    let encoded = msd.encode().unwrap();
    assert_eq!(Msd::decode(encoded.as_bytes()), Ok(msd));
    assert!(encoded.as_bytes().len() <= bytes.len());
    assert_eq!(show(msd.vin).parse(), Ok(msd.vin));
    if let Some(data) = msd.additional_data {
        assert_eq!(AdditionalData::new(&Vec::from_iter(data.oid()), data.data()), Ok(data));
    }
    true
}
