//! A passing message with a place in its body for the fuzzer's bytes.

use sip_templates_3gpp::{Message, Verdict};

use crate::sample::{Sample, explained_verdict};

pub struct Slot {
    pub sample: &'static Sample,
    /// What the sample has in this place.
    pub original: &'static [u8],
    /// The start line and the headers, less Content-Length.
    head: String,
    before: &'static [u8],
    after: &'static [u8],
}

impl Slot {
    /// The whole body of an eCall INVITE.
    pub fn multipart() -> Self {
        Self::new("ecall", None)
    }

    pub fn sdp() -> Self {
        Self::new("offer", None)
    }

    pub fn msd() -> Self {
        Self::new("msd_info", Some("application/EmergencyCallData.eCall.MSD"))
    }

    pub fn xml() -> [Self; 6] {
        let control = "application/EmergencyCallData.Control+xml";
        [
            ("ecall", "application/pidf+xml"),
            ("ecall_ok", control),
            ("ask_info", control),
            ("refusal_info", control),
            ("notice", "application/vnd.3gpp.mcptt-info+xml"),
            ("notice", "application/vnd.3gpp.mcptt-signed+xml"),
        ]
        .map(|(sample, media_type)| Self::new(sample, Some(media_type)))
    }

    fn new(sample: &str, media_type: Option<&str>) -> Self {
        let sample = Sample::named(sample);
        let message = Message::parse(sample.message).unwrap();
        let body = message.body();
        let original = media_type.map_or(body, |it| message.parts().unwrap().of_type(it).unwrap().content());
        let (before, rest) = body.split_at(original.as_ptr().addr() - body.as_ptr().addr());
        let lines = str::from_utf8(&sample.message[..sample.message.len() - body.len() - 2]).unwrap();
        let is_length = |line: &str| line.starts_with("l:") || line.starts_with("Content-Length:");
        let head = lines.split_inclusive('\n').filter(|line| !is_length(line)).collect();
        let slot = Self { sample, original, head, before, after: &rest[original.len()..] };
        assert_eq!(slot.verdict(original), Verdict::Pass);
        slot
    }

    /// The message with `content` in the place, and the right Content-Length.
    pub fn fill(&self, content: &[u8]) -> Vec<u8> {
        let body = [self.before, content, self.after].concat();
        [format!("{}Content-Length: {}\r\n\r\n", self.head, body.len()).into_bytes(), body].concat()
    }

    /// The verdict on that message, with all inputs.
    pub fn verdict(&self, content: &[u8]) -> Verdict {
        explained_verdict(&self.sample.full, &self.fill(content))
    }
}

/// Whether `content` might end its part early, so that the verdict is about less than all of it.
pub fn may_hold_delimiter(content: &[u8]) -> bool {
    content.starts_with(b"--") || content.windows(3).any(|bytes| bytes == b"\n--")
}
