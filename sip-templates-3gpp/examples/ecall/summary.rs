//! A message in a few words.

use sip_templates_3gpp::Message;
use sip_templates_3gpp::msd::Msd;
use sip_templates_3gpp::sip_template::Part;
use sip_templates_3gpp::sip_template::xml::{Event, Reader, XmlError};

pub const MSD_TYPE: &str = "application/EmergencyCallData.eCall.MSD";
const CONTROL_TYPE: &str = "application/EmergencyCallData.Control+xml";

/// `INVITE urn:service:sos`, `BYE` or `200 OK (BYE)`.
pub fn title(message: &[u8]) -> String {
    let Ok(message) = Message::parse(message) else { return "an unreadable message".into() };
    match (message.method(), message.request_uri(), message.status().zip(message.reason())) {
        (Some("INVITE"), Ok(uri), _) => format!("INVITE {uri}"),
        (_, _, Some((status, reason))) => {
            format!("{status} {reason} ({})", message.cseq().map_or("no CSeq", |cseq| cseq.method))
        }
        (method, ..) => method.unwrap_or_default().into(),
    }
}

/// The decoded MSD, and what a control block says.
pub fn contents(message: &[u8]) -> Vec<String> {
    let Ok(parts) = Message::parse(message).and_then(|message| message.parts()) else { return Vec::new() };
    let msd = parts.of_type(MSD_TYPE).map(|part| match Msd::decode(part.content()) {
        Ok(msd) => msd.to_string(),
        Err(_) => "an MSD that cannot be decoded".into(),
    });
    let control = parts.of_type(CONTROL_TYPE).map(|part| commands(part).unwrap_or(vec!["ill-formed XML".into()]));
    msd.into_iter().chain(control.into_iter().flatten()).collect()
}

/// Each element under the root, with its attributes.
fn commands(control: Part<'_>) -> Result<Vec<String>, XmlError> {
    let (mut reader, mut commands) = (Reader::new(control.content())?, Vec::new());
    while let Some(event) = reader.read()? {
        if let Event::Start { name, .. } = event {
            let attributes: Vec<_> = reader.attributes().map(|it| format!("{}={}", it.name.local, it.value)).collect();
            commands.push(format!("{}: {}", name.local, attributes.join(", ")));
        }
    }
    Ok(commands.into_iter().skip(1).collect())
}

/// The whole text, with the bytes of an MSD escaped.
pub fn in_full(message: &[u8]) -> Vec<String> {
    let line = |line: &[u8]| match str::from_utf8(line.strip_suffix(b"\r").unwrap_or(line)) {
        Ok(text) if !text.contains(char::is_control) => text.to_string(),
        _ => line.strip_suffix(b"\r").unwrap_or(line).escape_ascii().to_string(),
    };
    message.trim_ascii_end().split(|&byte| byte == b'\n').map(line).collect()
}
