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
        let is_the_only_one = arguments.bytes(0)? == found.bytes();
        if is_the_only_one || arguments.uris(0)?.any(|registered| registered == identity) {
            Ok(())
        } else {
            Err(found.mismatch())
        }
    }
}

/// `CalleeUri(callee_uri, home_domain)`: the callee's URI. A local number may also be dialled as a tel URI, or as a
/// SIP URI with `user=phone` or `user=dialstring`, in the context of the home domain or of a prefix and that domain.
pub struct CalleeUri;

/// A telephone number that has no `+`.
struct LocalNumber<'a> {
    digits: &'a str,
    /// Without the first semicolon.
    parameters: &'a str,
    /// Whether the URI says that it is a number.
    is_declared: bool,
}

impl<'a> LocalNumber<'a> {
    fn of(uri: &Uri<'a>) -> Option<Self> {
        let is_tel = uri.scheme() == Scheme::Tel;
        let subscriber = if is_tel { uri.as_str().split_once(':')?.1 } else { uri.user()? };
        let (digits, parameters) = subscriber.split_once(';').unwrap_or((subscriber, ""));
        let is_declared =
            is_tel || uri.param("user").is_some_and(|user| same(user, "phone") || same(user, "dialstring"));
        let number = Self { digits, parameters, is_declared };
        (!digits.starts_with('+') && (is_declared || number.contexts().next().is_some())).then_some(number)
    }

    fn pairs(&self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.parameters.split_terminator(';').map(|pair| pair.split_once('=').unwrap_or((pair, "")))
    }

    fn contexts(&self) -> impl Iterator<Item = &'a str> {
        self.pairs().filter(|(name, _)| same(name, "phone-context")).map(|(_, context)| context)
    }

    /// Whether both reach the same line within one context. An extension or a subaddress makes it another.
    fn is_same_line(&self, other: &Self) -> bool {
        let is_within = |ours: &Self, theirs: &Self| {
            ours.pairs().all(|(name, value)| {
                same(name, "phone-context") || theirs.pairs().any(|pair| same(name, pair.0) && same(value, pair.1))
            })
        };
        dialled(self.digits).eq(dialled(other.digits)) && is_within(self, other) && is_within(other, self)
    }
}

/// A piece of a URI without its escapes, in lower case.
fn plain(text: &str) -> impl Iterator<Item = u8> {
    let unescaped = text.split('%').enumerate().flat_map(|(count, piece)| {
        let escape = piece.get(..2).filter(|_| count > 0).and_then(|hex| u8::from_str_radix(hex, 16).ok());
        escape.into_iter().chain(piece.bytes().skip(if escape.is_some() { 2 } else { 0 }))
    });
    unescaped.map(|byte| byte.to_ascii_lowercase())
}

fn same(a: &str, b: &str) -> bool {
    plain(a).eq(plain(b))
}

/// The digits of a number, without its visual separators.
fn dialled(number: &str) -> impl Iterator<Item = u8> {
    plain(number).filter(|byte| !b"-.()".contains(byte))
}

/// Whether `context` is `domain`, alone or after a prefix and a dot.
fn is_in_domain(context: &str, domain: &str) -> bool {
    let prefix = plain(context).count().saturating_sub(plain(domain).count());
    let starts_a_label = prefix == 0 || prefix > 1 && plain(context).nth(prefix - 1) == Some(b'.');
    starts_a_label && plain(context).skip(prefix).eq(plain(domain))
}

impl ValueType for CalleeUri {
    const ARGUMENTS: &'static [Kind] = &[Kind::Uri, Kind::Text];
    const EXPECTED: &'static str = "the callee's SIP or tel URI";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        draft.put_argument(0)
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        if arguments.bytes(0).is_ok_and(|callee| callee == found.bytes()) {
            return Ok(());
        }
        let uri = found.uri().ok_or_else(|| found.mismatch())?;
        // Whoever the callee is, the table wants a SIP or tel URI.
        let is_callable = uri.is_sip() || uri.scheme() == Scheme::Tel;
        let callee = arguments.uri(0).map_err(|missing| if is_callable { missing.into() } else { found.mismatch() })?;
        if uri.satisfies(&callee) {
            return Ok(());
        }
        let (number, _) = LocalNumber::of(&uri)
            .zip(LocalNumber::of(&callee))
            .filter(|(number, wanted)| number.is_declared && number.is_same_line(wanted))
            .ok_or_else(|| found.mismatch())?;
        let mut contexts = number.contexts();
        let (Some(context), None) = (contexts.next(), contexts.next()) else {
            return Err(found.expected(format_args!("one phone-context with the local number")));
        };
        match arguments.text(1)? {
            home if is_in_domain(context, home) => Ok(()),
            home => Err(found.expected(format_args!("phone-context {home} (home_domain), or a prefix and then that"))),
        }
    }
}

/// `EmergencyNumber(emergency_number)`: a tel URI of that number. Without the input, 112 is written and 112 or 911
/// accepted, since every UE knows those two.
pub struct EmergencyNumber;

const NOT_A_NUMBER: &str = "an emergency number is digits";

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

impl ValueType for EmergencyNumber {
    const ARGUMENTS: &'static [Kind] = &[Kind::Text];
    const EXPECTED: &'static str = "a tel URI of the emergency number, which unless it is given is 112 or 911";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        let number = arguments.text(0).unwrap_or("112");
        if !is_digits(number) {
            return Err(draft.refuse(0, NOT_A_NUMBER));
        }
        write!(draft, "tel:{number}");
        Ok(())
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        if arguments.text(0).is_ok_and(|wanted| !is_digits(wanted)) {
            return Err(found.refuse(0, NOT_A_NUMBER));
        }
        let number = found.uri().filter(|uri| uri.scheme() == Scheme::Tel).and_then(|uri| uri.user());
        let is = |wanted: &str| number.is_some_and(|number| dialled(number).eq(wanted.bytes()));
        if arguments.text(0).map_or_else(|_| is("112") || is("911"), is) { Ok(()) } else { Err(found.mismatch()) }
    }
}
