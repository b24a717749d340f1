//! The facts about a message's headers, told alike for one that is checked and one that is being built.

use sip_template_syntax::compare;
use sip_template_syntax::element::{Element, Elements};
use sip_template_syntax::header::{Grammar, Header};
use sip_template_syntax::table::{Field, HeaderFact};

use crate::Message;
use crate::message::Name;

/// How much one line of the fact's header adds to its count.
pub(crate) fn count_in_line(fact: &HeaderFact, value: &[u8]) -> usize {
    fact.field.map_or(1, |field| {
        let values = match fact.header.grammar() {
            Grammar::Opaque => Elements::list(Grammar::TextWithParameters, value),
            _ => Elements::new(fact.header, value),
        };
        values.map_while(Result::ok).filter(|value| field_of(value, fact.header, field).is_some()).count()
    })
}

pub(crate) fn holds(fact: &HeaderFact, message: &Message<'_>) -> bool {
    let lines = message.fields().lines(Name { header: fact.header, text: fact.name });
    lines.map(|value| count_in_line(fact, value)).sum::<usize>() >= fact.count.into()
}

/// A field of one value of `header`.
pub(super) fn field_of<'a>(value: &Element<'a>, header: Header, field: Field) -> Option<&'a [u8]> {
    match field {
        Field::NamedMember(name) => {
            compare::same_bare_value(header.grammar(), value.value, name.as_bytes()).then_some(value.value)
        }
        _ => value.field(field),
    }
}
