//! Any bytes as the multipart body of an eCall INVITE.
#![no_main]

use std::sync::LazyLock;

use sip_template_fuzz::slot::Slot;
use sip_template_fuzz::{inspect, show};
use sip_templates_3gpp::msd::Msd;
use sip_templates_3gpp::{Message, Verdict};

static BODY: LazyLock<Slot> = LazyLock::new(Slot::multipart);

libfuzzer_sys::fuzz_target!(|body: &[u8]| {
    let bytes = BODY.fill(body);
    let passes = BODY.sample.judge(&bytes) == Verdict::Pass;
    let message = Message::parse(&bytes).unwrap();
    assert_eq!(message.body(), body);
    let Ok(parts) = message.parts().map_err(show) else {
        return assert!(!passes && message.validate().is_err(), "a malformed multipart passes");
    };
    for part in parts.iter() {
        inspect((part, part.media_type(), part.content_id(), part.header("Content-Disposition")));
        let mut lines = part.content().windows(b"\r\n--cut\r\n".len());
        assert!(part.content() == body || !lines.any(|line| line == b"\r\n--cut\r\n"), "a delimiter in {part:?}");
    }
    if passes {
        let with_id = |id| parts.iter().find(|part| part.content_id() == Some(id)).expect("the linked part").content();
        Msd::decode(with_id("crash@ue.example")).unwrap();
        assert!(with_id("where@ue.example").windows(7).any(|word| word == b"geopriv"));
    }
});
