//! How errors speak of a selection.

use sip_template_syntax::logic::{self, Bits, FIRST_RELEASE, FIRST_TABLE_FACT};
use sip_template_syntax::table::{Fact, Field, HeaderFact, Place, Source};

use super::Model;

impl Model<'_> {
    /// A state in words: `under A4, A17 over udp in Rel-13`. Of the facts and the release it names those in `about`.
    pub fn describe(&self, state: Bits, about: Bits) -> String {
        let conditions = &self.conditions;
        let ids: Vec<String> = Bits(state.0, 0).iter().map(|number| conditions.all[number].id.to_string()).collect();
        let mut words = match ids.is_empty() {
            true if conditions.all.is_empty() => String::new(),
            true => " when no condition is selected".to_string(),
            false => format!(" under {}", ids.join(", ")),
        };
        if about.meets(Bits::one(logic::UDP).or(Bits::one(logic::TCP))) {
            words += if state.meets(Bits::one(logic::UDP)) { " over udp" } else { " over tcp" };
        }
        let named = || conditions.facts.iter().zip(FIRST_TABLE_FACT..).filter(|(_, it)| about.meets(Bits::one(*it)));
        for (fact, variable) in named() {
            if let Some(fact) = self.fact_words(fact) {
                words += &format!(" {} {fact}", if state.meets(Bits::one(variable)) { "with" } else { "without" });
            }
        }
        let least = |(fact, variable): (&Fact, usize)| match fact {
            Fact::StatusFrom(least) => Some(if state.meets(Bits::one(variable)) { *least } else { 100 }),
            _ => None,
        };
        if let Some(status) = named().filter_map(least).max() {
            words += &format!(" with the status {status}");
        }
        if about.meets(Bits::RELEASES) {
            let first_missing = conditions.releases.without(state).pop().map(|variable| variable - 1);
            let release =
                first_missing.or(conditions.releases.iter().last()).map_or(0, |variable| variable - FIRST_RELEASE);
            words += &format!(" in Rel-{release}");
        }
        words
    }

    /// A fact much as a Cond cell writes it. Those about the status have no words one by one.
    fn fact_words(&self, fact: &Fact) -> Option<String> {
        let input = |index: u8| self.inputs.all[usize::from(index)].name.as_str();
        Some(match fact {
            Fact::Request(method) => format!("request({method})"),
            Fact::Body => "a body".to_string(),
            Fact::BodyOf(media_type) => format!("body(\"{media_type}\")"),
            Fact::Given(index) => format!("given({})", input(*index)),
            Fact::Dialog => "given(dialog)".to_string(),
            Fact::Known(Source::DialogText(field)) => format!("given(dialog.{})", field.name()),
            Fact::Known(Source::DialogNumber(field)) => format!("given(dialog.{})", field.name()),
            Fact::Known(Source::Verbatim(Place { message, header, field, .. })) => {
                let header = header.map_or(String::new(), |(_, name)| format!(".{name}{}", parameter(Some(*field))));
                format!("given({}{header})", message.map_or("request", input))
            }
            Fact::Has(HeaderFact { name, field, count: 1, .. }) => format!("has({name}{})", parameter(*field)),
            Fact::Has(HeaderFact { name, count, .. }) => format!("has({name}.entry({count}))"),
            Fact::Known(_) | Fact::StatusFrom(_) => return None,
        })
    }
}

fn parameter(field: Option<Field>) -> String {
    match field {
        Some(Field::Parameter(name)) => format!(".{name}"),
        Some(Field::NamedMember(name)) => format!(".\"{name}\""),
        Some(Field::DisplayName) => ".display-name".to_string(),
        _ => String::new(),
    }
}
