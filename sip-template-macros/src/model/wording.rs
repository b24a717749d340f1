//! How errors speak of a selection.

use sip_template_syntax::logic::{self, Bits, FIRST_RELEASE, FIRST_TABLE_FACT};
use sip_template_syntax::table::Fact;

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
        for (fact, variable) in
            conditions.facts.iter().zip(FIRST_TABLE_FACT..).filter(|(_, it)| about.meets(Bits::one(*it)))
        {
            words += if state.meets(Bits::one(variable)) { " with " } else { " without " };
            words += &match fact {
                Fact::Request(method) => format!("request({method})"),
                Fact::Body => "a body".to_string(),
                Fact::BodyOf(media_type) => format!("body(\"{media_type}\")"),
                Fact::Given(input) => format!("given({})", self.inputs.all[usize::from(*input)].name),
            };
        }
        if about.meets(Bits::RELEASES) {
            let first_missing = conditions.releases.without(state).pop().map(|variable| variable - 1);
            let release =
                first_missing.or(conditions.releases.iter().last()).map_or(0, |variable| variable - FIRST_RELEASE);
            words += &format!(" in Rel-{release}");
        }
        words
    }
}
