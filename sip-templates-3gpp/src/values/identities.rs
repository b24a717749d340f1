//! The caller's identity.

use sip_template::input::Kind;
use sip_template::value_type::{Arguments, Draft, Fault, Found};
use sip_template::{BuildError, Scheme, Sink, Uri, ValueType};

/// `RegisteredIdentity(public_identities)`: a SIP URI among them, and the one in P-Preferred-Identity if that has one.
pub struct RegisteredIdentity;

impl ValueType for RegisteredIdentity {
    const ARGUMENTS: &'static [Kind] = &[Kind::Uris];
    const EXPECTED: &'static str = "a registered SIP URI";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        let identity = arguments.uris(0)?.find(Uri::is_sip).ok_or_else(|| draft.refuse(0, "it holds no SIP URI"))?;
        draft.put(identity.as_str().as_bytes());
        Ok(())
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        let identity = found.uri().filter(Uri::is_sip).ok_or_else(|| found.mismatch())?;
        if let Some(preferred) = preferred_sip_uri(found)?.filter(|preferred| *preferred != identity) {
            return Err(found.expected(format_args!("{preferred}, as in P-Preferred-Identity")));
        }
        if arguments.uris(0)?.any(|registered| registered == identity) { Ok(()) } else { Err(found.mismatch()) }
    }
}

/// RFC 3325 9.2 allows one SIP URI and one tel URI, so no more than three values are ever read.
fn preferred_sip_uri<'a>(found: &Found<'a>) -> Result<Option<Uri<'a>>, Fault> {
    let (mut sip, mut tel) = (None, None);
    for value in found.message().values("P-Preferred-Identity") {
        let value =
            value.map_err(|error| found.wrong(found.bytes(), format_args!("it cannot be compared: {error}")))?;
        match value.uri() {
            Some(uri) if uri.is_sip() && sip.is_none() => sip = Some(uri),
            Some(uri) if uri.scheme() == Scheme::Tel && tel.is_none() => tel = Some(uri),
            _ => {
                let why =
                    format_args!("a P-Preferred-Identity with other than one SIP URI, one tel URI or one of each");
                return Err(found.wrong(value.value().as_bytes(), why));
            }
        }
    }
    Ok(sip)
}
