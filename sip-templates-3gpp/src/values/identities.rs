//! Who calls and who is called.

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
        for preferred in found.message().values("P-Preferred-Identity") {
            let preferred = preferred
                .map_err(|error| found.wrong(found.bytes(), format_args!("it cannot be compared: {error}")))?;
            if let Some(preferred) = preferred.uri().filter(|preferred| preferred.is_sip() && *preferred != identity) {
                return Err(found.expected(format_args!("{preferred}, as in P-Preferred-Identity")));
            }
        }
        if arguments.uris(0)?.any(|registered| registered == identity) { Ok(()) } else { Err(found.mismatch()) }
    }
}

/// `CalleeUri(callee_uri, home_domain)`: the callee's URI. A local number may also be dialled as a tel URI, or as a
/// SIP URI with `user=phone` or `user=dialstring`, in the context of the home domain or of a prefix and that domain.
pub struct CalleeUri;

/// A telephone number that has no `+`.
struct LocalNumber<'a> {
    digits: &'a str,
    context: Option<&'a str>,
    /// Whether the URI says that it is a number.
    is_declared: bool,
}

impl<'a> LocalNumber<'a> {
    fn of(uri: &Uri<'a>) -> Option<Self> {
        let mut pieces = uri.user()?.split(';');
        let digits = pieces.next().filter(|digits| !digits.starts_with('+'))?;
        let in_user = pieces
            .filter_map(|piece| piece.split_once('='))
            .find(|(name, _)| name.eq_ignore_ascii_case("phone-context"));
        if uri.scheme() == Scheme::Tel {
            return Some(Self { digits, context: uri.param("phone-context"), is_declared: true });
        }
        let is_declared = uri
            .param("user")
            .is_some_and(|user| ["phone", "dialstring"].iter().any(|it| user.eq_ignore_ascii_case(it)));
        (is_declared || in_user.is_some()).then_some(Self {
            digits,
            context: in_user.map(|(_, context)| context),
            is_declared,
        })
    }
}

/// The digits of a number, without its escapes and visual separators.
fn dialled(number: &str) -> impl Iterator<Item = u8> {
    let unescaped = number.split('%').enumerate().flat_map(|(count, piece)| {
        let escape = piece.get(..2).filter(|_| count > 0).and_then(|hex| u8::from_str_radix(hex, 16).ok());
        escape.into_iter().chain(piece.bytes().skip(if escape.is_some() { 2 } else { 0 }))
    });
    unescaped.filter(|byte| !b"-.()".contains(byte)).map(|byte| byte.to_ascii_lowercase())
}

impl ValueType for CalleeUri {
    const ARGUMENTS: &'static [Kind] = &[Kind::Uri, Kind::Text];
    const EXPECTED: &'static str = "the callee's SIP or tel URI";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        draft.put_argument(0)
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        if arguments.text(0).is_ok_and(|callee| callee.as_bytes() == found.bytes()) {
            return Ok(());
        }
        let uri = found.uri().ok_or_else(|| found.mismatch())?;
        // Whoever the callee is, the table wants a SIP or tel URI.
        let is_callable = uri.is_sip() || uri.scheme() == Scheme::Tel;
        let callee = arguments.uri(0).map_err(|missing| if is_callable { missing.into() } else { found.mismatch() })?;
        if uri.satisfies(&callee) {
            return Ok(());
        }
        let numbers = LocalNumber::of(&uri).zip(LocalNumber::of(&callee));
        let same_number =
            numbers.filter(|(number, wanted)| number.is_declared && dialled(number.digits).eq(dialled(wanted.digits)));
        let context = same_number.and_then(|(number, _)| number.context).ok_or_else(|| found.mismatch())?.as_bytes();
        let home = arguments.text(1)?;
        match context.split_at(context.len().saturating_sub(home.len())) {
            ([] | [_, .., b'.'], domain) if domain.eq_ignore_ascii_case(home.as_bytes()) => Ok(()),
            _ => Err(found.expected(format_args!("phone-context {home} (home_domain), or a prefix and then that"))),
        }
    }
}

/// `EmergencyNumber(emergency_number)`: a tel URI of that number. Without the input, 112 is written and 112 or 911
/// accepted, since every UE knows those two.
pub struct EmergencyNumber;

impl ValueType for EmergencyNumber {
    const ARGUMENTS: &'static [Kind] = &[Kind::Text];
    const EXPECTED: &'static str = "a tel URI of the emergency number, which unless it is given is 112 or 911";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        let number = arguments.text(0).unwrap_or("112");
        if number.is_empty() || !number.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(draft.refuse(0, "an emergency number is digits"));
        }
        write!(draft, "tel:{number}");
        Ok(())
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        let number = found.uri().filter(|uri| uri.scheme() == Scheme::Tel).and_then(|uri| uri.user());
        let is = |wanted: &str| number.is_some_and(|number| dialled(number).eq(wanted.bytes()));
        if arguments.text(0).map_or_else(|_| is("112") || is("911"), is) { Ok(()) } else { Err(found.mismatch()) }
    }
}
