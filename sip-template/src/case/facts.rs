//! The facts about a message's headers, told alike for one that is checked and one that is being built.

use sip_template_syntax::element::Elements;
use sip_template_syntax::table::HeaderFact;

use crate::Message;
use crate::message::Name;

/// How much one line of the fact's header adds to its count.
pub(crate) fn count_in_line(fact: &HeaderFact, value: &[u8]) -> usize {
    fact.field.map_or(1, |field| {
        Elements::new(fact.header, value).map_while(Result::ok).filter(|value| value.field(field).is_some()).count()
    })
}

pub(crate) fn holds(fact: &HeaderFact, message: &Message<'_>) -> bool {
    let lines = message.fields().lines(Name { header: fact.header, text: fact.name });
    lines.map(|value| count_in_line(fact, value)).sum::<usize>() >= fact.count.into()
}
