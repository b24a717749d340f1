//! What the bodies of a message say, in a few words.

use sip_templates_3gpp::Message;
use sip_templates_3gpp::msd::Msd;
use sip_templates_3gpp::sip_template::Part;
use sip_templates_3gpp::sip_template::xml::{Event, Reader, XmlError};

pub const MSD_TYPE: &str = "application/EmergencyCallData.eCall.MSD";
const CONTROL_TYPE: &str = "application/EmergencyCallData.Control+xml";
/// What fits between the two lifelines.
const COLUMNS: usize = 45;

/// The decoded MSD, and what a control block says.
pub fn contents(message: &[u8]) -> Vec<String> {
    let Ok(parts) = Message::parse(message).and_then(|message| message.parts()) else { return Vec::new() };
    let msd = parts.of_type(MSD_TYPE).map(|part| match Msd::decode(part.content()) {
        Ok(msd) => msd.to_string(),
        Err(_) => "an MSD that cannot be decoded".into(),
    });
    let control = parts.of_type(CONTROL_TYPE).map(|part| commands(part).unwrap_or(vec!["ill-formed XML".into()]));
    msd.into_iter().chain(control.into_iter().flatten()).flat_map(|text| lines(&text)).collect()
}

/// Breaks a text after its commas, so that no item is torn apart.
fn lines(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for item in text.split_inclusive(", ") {
        match lines.last_mut() {
            Some(line) if line.chars().count() + item.chars().count() <= COLUMNS => line.push_str(item),
            _ => lines.push(item.into()),
        }
    }
    lines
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
