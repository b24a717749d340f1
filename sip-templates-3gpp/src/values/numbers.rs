//! The numbers that a UE dials, and that an emergency centre asserts.

use sip_template::input::Kind;
use sip_template::value_type::{Arguments, Draft, Fault, Found};
use sip_template::{BuildError, Host, Scheme, Uri, ValueType};

/// `CalleeUri(callee_uri, home_domain)`: the callee's URI.
///
/// A local number may also be dialled as a tel URI, or as a SIP URI with `user=phone` or `user=dialstring`. Its
/// `phone-context` is the home domain, alone or after a prefix such as `geo-local.`. Where both URIs are SIP URIs,
/// they must lead to the same host and port.
///
/// A local number never passes without its context. For `tel:1234` the builder therefore writes
/// `tel:1234;phone-context=` and the home domain.
pub struct CalleeUri;

// These are the positions of `CalleeUri`'s arguments.
const CALLEE: usize = 0;
const HOME_DOMAIN: usize = 1;

/// A telephone number that has no `+`.
struct LocalNumber<'a> {
    digits: &'a str,
    /// The number's own parameters, without the first semicolon.
    parameters: &'a str,
    /// Whether the URI's scheme or its `user` parameter says that it is a number.
    is_marked_as_number: bool,
}

impl<'a> LocalNumber<'a> {
    fn of(uri: &Uri<'a>) -> Option<Self> {
        let is_tel = uri.scheme() == Scheme::Tel;
        let subscriber = if is_tel { uri.as_str().split_once(':')?.1 } else { uri.user()? };
        if ["+", "%2B", "%2b"].iter().any(|plus| subscriber.starts_with(plus)) {
            return None;
        }
        let (digits, parameters) = subscriber.split_once(';').unwrap_or((subscriber, ""));
        let is_marked_as_number =
            is_tel || uri.param("user").is_some_and(|user| same_text(user, "phone") || same_text(user, "dialstring"));
        let number = Self { digits, parameters, is_marked_as_number };
        (is_marked_as_number || number.contexts().next().is_some()).then_some(number)
    }

    fn contexts(&self) -> impl Iterator<Item = &'a str> {
        pairs(self.parameters).filter(|(name, _)| same_text(name, "phone-context")).map(|(_, context)| context)
    }

    /// The `phone-context`, if there is just one and it has a value (RFC 3966 5.1.5).
    fn context(&self) -> Option<&'a str> {
        let mut contexts = self.contexts();
        contexts.next().filter(|context| !context.is_empty() && contexts.next().is_none())
    }

    /// Whether both reach the same line within one context. An extension or a subaddress makes it another line.
    fn is_same_line(&self, other: &Self) -> bool {
        dialled(self.digits).eq(dialled(other.digits))
            && has_parameters_of(self.parameters, other.parameters, "phone-context")
            && has_parameters_of(other.parameters, self.parameters, "phone-context")
    }
}

fn pairs(parameters: &str) -> impl Iterator<Item = (&str, &str)> {
    parameters.split_terminator(';').map(|pair| pair.split_once('=').unwrap_or((pair, "")))
}

/// Whether `list` has each parameter of `wanted`, other than the one named `except`.
fn has_parameters_of(list: &str, wanted: &str, except: &str) -> bool {
    pairs(wanted).all(|(name, value)| {
        same_text(name, except) || pairs(list).any(|pair| same_text(name, pair.0) && same_text(value, pair.1))
    })
}

/// The parameters and the headers that follow the host of a SIP URI with a user.
fn after_host<'a>(uri: &Uri<'a>) -> (&'a str, &'a str) {
    let from_host = uri.as_str().split_once('@').unwrap_or_default().1;
    let (address, headers) = from_host.split_once('?').unwrap_or((from_host, ""));
    (address.split_once(';').unwrap_or_default().1, headers)
}

fn password<'a>(uri: &Uri<'a>) -> Option<&'a str> {
    uri.as_str().split_once('@')?.0.splitn(3, ':').nth(2)
}

/// Whether two SIP URIs are equal in all but the user and the `user` parameter (RFC 3261 19.1.4).
fn has_same_destination(uri: &Uri<'_>, callee: &Uri<'_>) -> bool {
    let ((parameters, headers), (wanted_parameters, wanted_headers)) = (after_host(uri), after_host(callee));
    let is_added = |name: &&str| uri.param(name).is_some() && callee.param(name).is_none();
    (uri.scheme(), uri.host(), uri.port()) == (callee.scheme(), callee.host(), callee.port())
        && password(uri) == password(callee)
        && has_parameters_of(parameters, wanted_parameters, "user")
        && !["maddr", "ttl", "method"].iter().any(is_added)
        && same_text(headers, wanted_headers)
}

/// The bytes of a piece of a URI, in lower case and with the escapes decoded.
fn normalised(text: &str) -> impl Iterator<Item = u8> {
    let unescaped = text.split('%').enumerate().flat_map(|(count, piece)| {
        let escape = piece.get(..2).filter(|_| count > 0).and_then(|hex| u8::from_str_radix(hex, 16).ok());
        escape.into_iter().chain(piece.bytes().skip(if escape.is_some() { 2 } else { 0 }))
    });
    unescaped.map(|byte| byte.to_ascii_lowercase())
}

fn same_text(a: &str, b: &str) -> bool {
    normalised(a).eq(normalised(b))
}

/// The digits of a number, without its visual separators.
fn dialled(number: &str) -> impl Iterator<Item = u8> {
    normalised(number).filter(|byte| !b"-.()".contains(byte))
}

/// Whether `context` is `domain`, alone or after a prefix and a dot.
fn is_in_domain(context: &str, domain: &str) -> bool {
    let prefix = normalised(context).count().saturating_sub(normalised(domain).count());
    let starts_a_label = prefix == 0 || prefix > 1 && normalised(context).nth(prefix - 1) == Some(b'.');
    starts_a_label && normalised(context).skip(prefix).eq(normalised(domain))
}

impl ValueType for CalleeUri {
    const ARGUMENTS: &'static [Kind] = &[Kind::Uri, Kind::Text];
    const EXPECTED: &'static str = "the callee's SIP or tel URI";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        let callee = arguments.uri(CALLEE)?;
        let Some(number) = LocalNumber::of(&callee) else { return draft.put_argument(CALLEE) };
        if !number.is_marked_as_number {
            return Err(draft.refuse(CALLEE, "a SIP URI with a phone-context needs user=phone or user=dialstring"));
        }
        if number.context().is_some() {
            return draft.put_argument(CALLEE);
        }
        if number.contexts().next().is_some() {
            return Err(draft.refuse(CALLEE, "a local number has one phone-context, with a value"));
        }
        let home = arguments.text(HOME_DOMAIN)?;
        if home.contains(':') || Host::parse(home).is_err() {
            return Err(draft.refuse(HOME_DOMAIN, "a phone-context is a domain name"));
        }
        let text = callee.as_str();
        let (subscriber, host) = text.split_at(text.find('@').filter(|_| callee.is_sip()).unwrap_or(text.len()));
        write!(draft, "{subscriber};phone-context={home}{host}");
        Ok(())
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        let uri = found.uri().ok_or_else(|| found.mismatch())?;
        let local = LocalNumber::of(&uri).map(|number| with_context(found, number)).transpose()?;
        if arguments.bytes(CALLEE).is_ok_and(|callee| callee == found.bytes()) {
            return Ok(());
        }
        // Whoever the callee is, the table wants a SIP or tel URI.
        let is_callable = uri.is_sip() || uri.scheme() == Scheme::Tel;
        let callee =
            arguments.uri(CALLEE).map_err(|missing| if is_callable { missing.into() } else { found.mismatch() })?;
        if uri.satisfies(&callee) {
            return Ok(());
        }
        let is_callees = |number: &LocalNumber<'_>| LocalNumber::of(&callee).is_some_and(|it| number.is_same_line(&it));
        let (_, context) = local.filter(|(number, _)| is_callees(number)).ok_or_else(|| found.mismatch())?;
        if uri.is_sip() && callee.is_sip() && !has_same_destination(&uri, &callee) {
            return Err(found.expected(format_args!("the scheme, host, port and parameters of {callee} (callee_uri)")));
        }
        match arguments.text(HOME_DOMAIN)? {
            home if is_in_domain(context, home) => Ok(()),
            home => Err(found.expected(format_args!("phone-context {home} (home_domain), or a prefix and then that"))),
        }
    }
}

/// The number and its context. These rules hold even where `callee_uri` itself breaks them.
fn with_context<'a>(found: &Found<'_>, number: LocalNumber<'a>) -> Result<(LocalNumber<'a>, &'a str), Fault> {
    if !number.is_marked_as_number {
        return Err(found.expected(format_args!("user=phone or user=dialstring with the local number")));
    }
    let context = number.context();
    Ok((number, context.ok_or_else(|| found.expected(format_args!("one phone-context with the local number")))?))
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
