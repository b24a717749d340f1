//! The event that a NOTIFY is about.

use crate::input::Kind;
use crate::value_type::{Arguments, Draft, Fault, Found, Offers, ViolationKind};
use crate::{BuildError, ValueType};

/// `SubscribedEvent()`: the Event of a NOTIFY, which has the package and the `id` of the request that started the dialog
/// (RFC 6665 8.2.1). It only checks, so put it after a form that writes.
///
/// Any event passes once the subscriber has sent a further request, since that may have subscribed to another.
pub struct SubscribedEvent;

impl ValueType for SubscribedEvent {
    const ARGUMENTS: &'static [Kind] = &[];
    const EXPECTED: &'static str = "the package and the id of the subscription";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        Err(draft.refuse(usize::MAX, "`SubscribedEvent()` only checks, so put a form that writes before it"))
    }

    fn check(found: &Found<'_>, _: &Arguments<'_>) -> Result<(), Fault> {
        let Some(notifier) = found.checker.exchange.choices.dialog else { return Ok(()) };
        let event = found.header_value();
        let package = event.map_or(found.bytes(), |event| event.value().as_bytes());
        let id = event.and_then(|event| event.param("id")).map_or(&[][..], |id| id.as_bytes());
        if notifier.may_notify(package, id) { Ok(()) } else { Err(found.mismatch()) }
    }

    fn violations(found: &Found<'_>, _: &Arguments<'_>, offers: &mut Offers<'_>) {
        if let Some(event) = found.header_value() {
            offers.alter(ViolationKind::OtherValue, "an event that nobody has subscribed to", event.value().as_bytes());
        }
    }
}
