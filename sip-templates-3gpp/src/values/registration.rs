//! The rules of a registration that compare one field with another.

use sip_template::input::Kind;
use sip_template::value_type::{Arguments, Draft, Fault, Found};
use sip_template::{BuildError, HeaderValue, Message, Sink, Text, Uri, ValueType};

/// `SameAsTo()`: the URI in the message's own To. It only checks, so put it after a form that writes.
pub struct SameAsTo;

impl ValueType for SameAsTo {
    const ARGUMENTS: &'static [Kind] = &[];
    const EXPECTED: &'static str = "the URI in To";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        Err(draft.refuse(0, "`SameAsTo()` only checks, so put a form that writes before it"))
    }

    fn check(found: &Found<'_>, _: &Arguments<'_>) -> Result<(), Fault> {
        // A To that cannot be read fails its own row.
        match found.message().to().ok().and_then(|to| to.uri()) {
            Some(to) if found.uri() != Some(to) => Err(found.expected(format_args!("{to}, as in To"))),
            _ => Ok(()),
        }
    }
}

/// `RegisterUri(home_domain)`: the `uri` in the credentials of a REGISTER, which is its Request-URI.
pub struct RegisterUri;

impl ValueType for RegisterUri {
    const ARGUMENTS: &'static [Kind] = &[Kind::Text];
    const EXPECTED: &'static str = "the Request-URI";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        write!(draft, "sip:{}", arguments.text(0)?);
        Ok(())
    }

    fn check(found: &Found<'_>, _: &Arguments<'_>) -> Result<(), Fault> {
        let uri = found.text().as_str().and_then(|text| Uri::parse(text).ok()).ok_or_else(|| found.mismatch())?;
        match found.message().request_uri() {
            Ok(target) if target != uri => Err(found.expected(format_args!("{target}, the Request-URI"))),
            _ => Ok(()),
        }
    }
}

/// `NextCSeq(earlier)`: one more than the CSeq of an earlier REGISTER, or any number under another Call-ID
/// (RFC 3261 10.2).
pub struct NextCSeq;

impl ValueType for NextCSeq {
    const ARGUMENTS: &'static [Kind] = &[Kind::Message];
    const EXPECTED: &'static str = "the next number of its Call-ID";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        let next = next_cseq(&arguments.message(0)?).ok_or_else(|| draft.refuse(0, NO_CSEQ))?;
        write!(draft, "{next}");
        Ok(())
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        let (earlier, message) = (arguments.message(0)?, found.message());
        let next = next_cseq(&earlier).ok_or_else(|| found.refuse(0, NO_CSEQ))?;
        if message.call_id().ok() == earlier.call_id().ok() && message.cseq().is_ok_and(|cseq| cseq.number != next) {
            return Err(found.expected(format_args!("{next}, one more than in the last REGISTER of this Call-ID")));
        }
        Ok(())
    }
}

const NO_CSEQ: &str = "it has no CSeq that another can follow";

fn next_cseq(request: &Message<'_>) -> Option<u32> {
    request.cseq().ok()?.number.checked_add(1)
}

/// `ExpiryOrZero(seconds)`: one of a REGISTER's several Contacts, which asks for this time or removes its binding. It only
/// checks, so put it after a form that writes.
pub struct ExpiryOrZero;

impl ValueType for ExpiryOrZero {
    const ARGUMENTS: &'static [Kind] = &[Kind::U32];
    const EXPECTED: &'static str = "the right expiry, or 0";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        Err(draft.refuse(0, "`ExpiryOrZero(…)` only checks, so put a form that writes before it"))
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        let (wanted, register) = (arguments.number(0)?, found.message());
        // Where no Contact has the parameter, the row of Expires speaks for all.
        let has_own_times = || register.values("Contact").flatten().any(|it| it.param("expires").is_some());
        let asked = found.header_value().and_then(|it| it.param("expires")).or_else(|| register.header("Expires"));
        let seconds = asked.and_then(|text| text.as_str()?.parse::<u32>().ok());
        if seconds.is_some_and(|it| it == 0 || it == wanted) || !has_own_times() {
            return Ok(());
        }
        Err(found.expected(format_args!("{wanted} seconds or 0, in this Contact's expires or else in Expires")))
    }
}

/// `Binding(request)`: the Contact of the REGISTER, as a 200 lists it. It only checks, so put it after a form that
/// writes.
///
/// The URI is the same by RFC 3261 19.1.4, so a proxy may add a parameter to it. The header keeps the request's feature
/// tags (RFC 3840 6) and its instance.
pub struct Binding;

impl ValueType for Binding {
    const ARGUMENTS: &'static [Kind] = &[Kind::Message];
    const EXPECTED: &'static str = "the Contact of the request, with its parameters";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        Err(draft.refuse(0, "`Binding(…)` only checks, so put a form that writes before it"))
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        let (request, binding) = (arguments.message(0)?, found.header_value());
        let mut contacts = request.values("Contact").flatten();
        let contact = contacts.find(|contact| contact.uri() == found.uri()).ok_or_else(|| found.mismatch())?;
        let is_kept = |(name, value): &(&str, Text<'_>)| {
            let is = |other: &str| name.eq_ignore_ascii_case(other);
            match binding.and_then(|binding| binding.param(name)) {
                Some(kept) if is("+sip.instance") => kept == *value,
                _ if is("expires") || is("q") || is("reg-id") => true,
                Some(kept) => {
                    feature_values(*value).all(|it| feature_values(kept).any(|kept| kept.eq_ignore_ascii_case(it)))
                }
                None => false,
            }
        };
        match contact.params().find(|parameter| !is_kept(parameter)) {
            Some((name, _)) => Err(found.expected(format_args!("{name}, as in the request's Contact"))),
            None => Ok(()),
        }
    }
}

/// A feature tag with no value is true (RFC 3840 9).
fn feature_values(list: Text<'_>) -> impl Iterator<Item = &[u8]> {
    let values = list.as_bytes().split(|&byte| byte == b',').map(<[u8]>::trim_ascii);
    values.map(|value| if value.is_empty() { b"TRUE" } else { value })
}

/// `Offered(request, "alg")`: a parameter of Security-Server that names an algorithm, `alg` or `ealg`.
///
/// The builder takes the UE's first `ipsec-3gpp` offer. A network may list all that it can do, so a check wants just
/// one entry whose `alg` and `ealg` the UE has offered together.
pub struct Offered;

const NO_OFFER: &str = "the request's Security-Client offers no ipsec-3gpp";

impl ValueType for Offered {
    const ARGUMENTS: &'static [Kind] = &[Kind::Message, Kind::Text];
    const EXPECTED: &'static str = "in some ipsec-3gpp entry, an alg and an ealg that the request offers together";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        let request = arguments.message(0)?;
        let offer = ipsec_entries(&request, "Security-Client").next().ok_or_else(|| draft.refuse(0, NO_OFFER))?;
        draft.put(algorithm(&offer, arguments.text(1)?));
        Ok(())
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        let (request, answers) = (arguments.message(0)?, || ipsec_entries(found.message(), "Security-Server"));
        // The verdict is about the whole header, so it is given once, for the first entry.
        let is_this = |entry: HeaderValue<'_>| entry.text().as_bytes().as_ptr_range().contains(&found.bytes().as_ptr());
        if !answers().next().is_some_and(is_this) {
            return Ok(());
        }
        let is_offered = |answer: HeaderValue<'_>| {
            ipsec_entries(&request, "Security-Client").any(|offer| {
                ["alg", "ealg"]
                    .iter()
                    .all(|name| algorithm(&offer, name).eq_ignore_ascii_case(algorithm(&answer, name)))
            })
        };
        if answers().any(is_offered) { Ok(()) } else { Err(found.mismatch()) }
    }
}

fn ipsec_entries<'m>(message: &Message<'m>, header: &'static str) -> impl Iterator<Item = HeaderValue<'m>> {
    message.values(header).flatten().filter(|entry| entry.value().eq_ignore_case("ipsec-3gpp"))
}

/// Without `ealg` there is no encryption (RFC 3329 Appendix A).
fn algorithm<'m>(entry: &HeaderValue<'m>, name: &str) -> &'m [u8] {
    entry.param(name).map_or(b"null", |value| value.as_bytes())
}
