//! How long a binding or a subscription lasts. These only check, so put them after a form that writes.

use core::fmt::Write;

use arrayvec::ArrayString;
use sip_template_syntax::{chars, limits};

use crate::input::Kind;
use crate::value_type::{Arguments, Draft, Fault, Found, Offers, ViolationKind};
use crate::{BuildError, HeaderValue, Message, ValueType};

/// `RequestedExpiry(seconds)`: the time that a REGISTER's Contact asks for, where no row about a field can tell it.
///
/// `*` needs `Expires: 0` (RFC 3261 10.2.2). Among several Contacts of which some have an `expires`, this one must ask
/// for `seconds`, if that is given. Another may remove an old binding, or ask for another time.
pub struct RequestedExpiry;

impl ValueType for RequestedExpiry {
    const ARGUMENTS: &'static [Kind] = &[Kind::U32];
    const EXPECTED: &'static str = "the right expiry";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        Err(only_checks(draft))
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        let Some(contact) = found.header_value() else { return Ok(()) };
        let register = found.message();
        let has_own_times =
            || contacts(register).count() > 1 && contacts(register).any(|it| it.param("expires").is_some());
        match arguments.number(0) {
            _ if is_star(&contact) && expires(register) != Some(0) => {
                Err(found.expected(format_args!("Expires: 0 beside *")))
            }
            Ok(seconds) if has_own_times() && expiry(&contact, register) != Some(seconds) => {
                Err(found.expected(format_args!("{seconds} seconds, in this Contact's expires or else in Expires")))
            }
            _ => Ok(()),
        }
    }

    fn violations(found: &Found<'_>, _: &Arguments<'_>, offers: &mut Offers<'_>) {
        if let Some(contact) = found.header_value() {
            offers.replace(ViolationKind::OtherValue, "* without Expires: 0", contact.text().as_bytes(), b"*");
        }
        if let Some(seconds) = found.message().header("Expires") {
            offers.replace(ViolationKind::OtherValue, "* with an Expires that is not 0", seconds.as_bytes(), b"1");
        }
    }
}

/// `NotRemoved(request)`: a Contact in the 2xx to a REGISTER. A binding that the request has removed has no time left
/// (RFC 3261 10.3).
pub struct NotRemoved;

impl ValueType for NotRemoved {
    const ARGUMENTS: &'static [Kind] = &[Kind::Message];
    const EXPECTED: &'static str = "no time left for a binding that the request removes";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        Err(only_checks(draft))
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        let Some(binding) = found.header_value() else { return Ok(()) };
        let register = arguments.message(0)?;
        // The registrar takes the Contacts in order, so the last one about this binding counts.
        let asked = contacts(&register).filter(|contact| is_star(contact) || contact.uri() == binding.uri()).last();
        let is_removed = asked.is_some_and(|contact| expiry(&contact, &register) == Some(0));
        if is_removed && expiry(&binding, found.message()).is_some_and(|seconds| seconds > 0) {
            return Err(found.expected(format_args!("{}", Self::EXPECTED)));
        }
        Ok(())
    }

    fn violations(found: &Found<'_>, arguments: &Arguments<'_>, offers: &mut Offers<'_>) {
        let (Some(binding), Ok(register)) = (found.header_value(), arguments.message(0)) else { return };
        let Some(removed) = contacts(&register).find(|contact| expiry(contact, &register) == Some(0)) else { return };
        let mut kept = ArrayString::<{ limits::PATTERN_BYTES }>::new();
        if write!(kept, "<{}>;expires=60", if is_star(&removed) { binding } else { removed }.value()).is_ok() {
            let what = "time left for a binding that the request removes";
            offers.replace(ViolationKind::OtherValue, what, binding.text().as_bytes(), kept.as_bytes());
        }
    }
}

/// `NotLengthened(request)`: the Expires of a 2xx to a SUBSCRIBE, which is no more than the request's (RFC 6665 4.2.1.1).
pub struct NotLengthened;

impl ValueType for NotLengthened {
    const ARGUMENTS: &'static [Kind] = &[Kind::Message];
    const EXPECTED: &'static str = "no more than the request asks for";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        Err(only_checks(draft))
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        match expires(&arguments.message(0)?) {
            Some(asked) if chars::decimal(found.bytes()).is_none_or(|granted| granted > asked) => {
                Err(found.expected(format_args!("at most {asked}, as the request asks")))
            }
            _ => Ok(()),
        }
    }

    fn violations(found: &Found<'_>, arguments: &Arguments<'_>, offers: &mut Offers<'_>) {
        if let Some(longer) = arguments.message(0).ok().and_then(|request| expires(&request)?.checked_add(1)) {
            let what = "a second more than the request asks for";
            offers.replace(ViolationKind::NearMiss, what, found.bytes(), itoa::Buffer::new().format(longer).as_bytes());
        }
    }
}

/// `TimeLeft()`: a Subscription-State, which has an `expires` if it is `active` or `pending` (RFC 6665 4.2.2).
pub struct TimeLeft;

impl ValueType for TimeLeft {
    const ARGUMENTS: &'static [Kind] = &[];
    const EXPECTED: &'static str = "an expires, if the state is active or pending";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        Err(only_checks(draft))
    }

    fn check(found: &Found<'_>, _: &Arguments<'_>) -> Result<(), Fault> {
        let lasts = |state: &HeaderValue<'_>| ["active", "pending"].iter().any(|it| state.value().eq_ignore_case(it));
        match found.header_value().filter(lasts) {
            Some(state) if state.param("expires").is_none() => Err(found.expected(format_args!("{}", Self::EXPECTED))),
            _ => Ok(()),
        }
    }
}

fn only_checks(draft: &Draft<'_>) -> BuildError {
    draft.refuse(usize::MAX, "this value type only checks, so put a form that writes before it")
}

fn contacts<'m>(message: &Message<'m>) -> impl Iterator<Item = HeaderValue<'m>> {
    message.values("Contact").flatten()
}

fn is_star(contact: &HeaderValue<'_>) -> bool {
    contact.value() == "*"
}

/// The seconds of a Contact: its `expires`, or else the message's Expires (RFC 3261 10.2.1.1).
fn expiry(contact: &HeaderValue<'_>, message: &Message<'_>) -> Option<u32> {
    contact.param("expires").map_or_else(|| expires(message), |seconds| chars::decimal(seconds.as_bytes()))
}

fn expires(message: &Message<'_>) -> Option<u32> {
    chars::decimal(message.header("Expires")?.as_bytes())
}
