//! Building a message from the command line, which cannot well give a body.

use sip_templates_3gpp::Ids;
use sip_templates_3gpp::msd::{Msd, Position};
use sip_templates_3gpp::sip_template::input::Content;
use sip_templates_3gpp::sip_template::{BuildError, Case};
use sip_templates_3gpp::values::Location;

use crate::shared::{Unusable, complain};

const SDP: &str =
    "v=0\r\no=- 1 1 IN IP4 192.0.2.10\r\ns=-\r\nc=IN IP4 192.0.2.10\r\nt=0 0\r\nm=audio 49152 RTP/AVP 0\r\n";

/// The inputs that are set where the builder cannot do without them. Of two for one input, the first that fits counts.
const TEXTS: [(&str, &str); 5] = [
    ("sdp", SDP),
    ("access_info", "3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=0010100010019B01"),
    ("access_info", "3GPP-NR-FDD;utran-cell-id-3gpp=00101000001000019B01"),
    ("mc_server_host", "mc.ims.example"),
    ("params", ""),
];

/// Builds the message, the same on every run. A note names the samples that it needed.
pub fn build(case: Case<'_>) -> Result<Vec<u8>, Unusable> {
    let position = Position::from_degrees(48.1372, 11.5756)?;
    let msd = Msd::new("WM9VDSVDSYA123456".parse()?, position).encode()?;
    let mut location = Vec::new();
    Location::from(position).write_to(&mut location)?;

    let (message, taken) = complete(case, &[("msd", msd.as_bytes()), ("location", &location)]).map_err(|error| {
        let hint = error.missing_input().map(|name| format!("; give it with --set {name}=VALUE"));
        format!("{error}{}", hint.unwrap_or_default())
    })?;
    if !taken.is_empty() {
        complain(format_args!("note: the message has samples for {}", taken.join(", ")));
    }
    Ok(message)
}

/// The message, and the inputs that were given a sample.
fn complete<'a>(case: Case<'a>, bodies: &[(&str, &'a [u8])]) -> Result<(Vec<u8>, Vec<&'static str>), BuildError> {
    let error = match case.build_vec(&mut Ids::seeded(1)) {
        Ok(message) => return Ok((message, Vec::new())),
        Err(error) => error,
    };
    let Some(missing) = error.missing_input() else { return Err(error) };
    let mut completions = Vec::new();
    for (_, text) in TEXTS.iter().filter(|(name, _)| *name == missing) {
        let mut choice = case;
        completions.extend(choice.set(missing, text).map(|()| complete(choice, bodies)));
    }
    for (_, bytes) in bodies.iter().filter(|(name, _)| *name == missing) {
        let mut choice = case;
        completions.extend(choice.set_bytes(missing, bytes).map(|()| complete(choice, bodies)));
    }
    // If none builds, an input that is missing is the user's to mend, and a sample that does not fit is not.
    let rank = |completion: &Result<_, BuildError>| completion.as_ref().err().map(|it| it.missing_input().is_none());
    let (message, taken) = completions.into_iter().min_by_key(rank).ok_or(error)??;
    Ok((message, [vec![missing], taken].concat()))
}
