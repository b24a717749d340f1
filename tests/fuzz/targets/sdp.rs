//! Any bytes as the offer in an INVITE whose template has SDP rows.
#![no_main]

use std::sync::LazyLock;

use sip_template_fuzz::slot::Slot;
use sip_templates_3gpp::Verdict;

static OFFER: LazyLock<Slot> = LazyLock::new(Slot::sdp);

libfuzzer_sys::fuzz_target!(|offer: &[u8]| {
    let message = OFFER.fill(offer);
    if OFFER.sample.judge(&message) != Verdict::Pass {
        return;
    }
    // A plain reading of what passed must find what the rows ask for.
    let report = OFFER.sample.full.report(&message);
    let captured = |name| str::from_utf8(report.capture(name).expect(name)).unwrap().parse::<u32>().expect(name);
    assert_ne!(captured("rtp_port"), 0);
    let text = String::from_utf8_lossy(offer).to_lowercase();
    let lines: Vec<Vec<&str>> = text.lines().map(|line| line.split_whitespace().collect()).collect();
    for (payload, encoding) in [(captured("amr_wb"), "amr-wb/"), (captured("events"), "telephone-event/")] {
        assert!((96..=127).contains(&payload));
        let is_offered = |words: &Vec<&str>| {
            matches!(&words[..], ["m=audio", _, "rtp/avp", formats @ ..]
                if formats.iter().any(|format| format.parse() == Ok(payload)))
        };
        let is_mapped = |words: &Vec<&str>| {
            matches!(words[..], [map, name, ..]
                if map.strip_prefix("a=rtpmap:").map(str::parse) == Some(Ok(payload)) && name.starts_with(encoding))
        };
        assert!(lines.iter().any(is_offered) && lines.iter().any(is_mapped), "{encoding} is not offered in {text}");
    }
});
