//! What the targets for captures and logs share.

use sip_templates_3gpp::judge::Judge;
use sip_templates_3gpp::sip_template::ladder::{Arrow, Ladder};
use sip_templates_3gpp::sip_template::trace::{Event, Trace};

/// It stands between the packets that [`pcap`] frames.
pub const SEPARATOR: u8 = 0xF7;

/// Reads a file, judges it and draws it.
pub fn read(file: &[u8]) {
    read_to_end(file);
    let (judge, mut ladder) = (Judge::new(), Ladder::new(""));
    for judgement in Trace::from_reader(file).into_iter().flat_map(|trace| judge.judge(trace)).flatten().take(8) {
        let Some(record) = judgement.record() else { continue };
        let arrow = Arrow::new("a", if judgement.is_from_ue() { "a" } else { "b" }, record.as_bytes());
        let issues = judgement.issues().into_iter();
        ladder
            .push(issues.fold(arrow, |arrow, issue| arrow.finding(issue.verdict(), issue.to_string(), issue.bytes())));
    }
    assert!(!format!("{ladder:#}").contains(|c: char| c.is_control() && !"\n\t".contains(c)));
    ladder.write_html(std::io::sink()).unwrap();
}

/// The end must come soon, and after any error.
fn read_to_end(file: &[u8]) {
    let Ok(mut trace) = Trace::from_reader(file) else { return };
    // Deflate makes at most 1032 bytes of one.
    let most = if file.starts_with(b"\x1F\x8B") { 1032 * file.len() } else { file.len() };
    for count in 0.. {
        assert!(count <= most, "there are more events than bytes");
        match trace.next() {
            Some(Ok(Event::Message(record))) => assert!(!record.as_bytes().is_empty(), "{record:?}"),
            Some(Ok(event)) => assert!(event.loss().is_some()),
            Some(Err(_)) | None => return assert!(trace.next().is_none()),
        }
    }
}

/// A capture of raw IP packets.
pub fn pcap(packets: &[u8]) -> Vec<u8> {
    let mut file = [0xA1B2_C3D4, 0x0004_0002, 0, 0, 65_535, 101].map(u32::to_le_bytes).concat();
    for (second, packet) in (0..).zip(packets.split(|&byte| byte == SEPARATOR)) {
        file.extend([second, 0, packet.len() as u32, packet.len() as u32].map(u32::to_le_bytes).concat());
        file.extend(packet);
    }
    file
}
