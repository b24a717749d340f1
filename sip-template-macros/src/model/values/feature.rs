//! The value of a feature tag is written within quotes, whatever form the row has (RFC 3840 9).

use sip_template_syntax::chars::ascii;
use sip_template_syntax::element::is_feature_tag;
use sip_template_syntax::form::{self, Form};
use sip_template_syntax::table::Escape;

use super::{Resolver, Step, Write, around, text};
use crate::model::Field;

impl Resolver<'_, '_> {
    /// Adds quotes around what `write` writes, if the row is about a feature tag.
    pub(super) fn with_feature_quotes(&self, write: Write) -> Write {
        let (Some(header), Write::Steps(steps)) = (self.header(), &write) else { return write };
        match (self.field, &steps[..]) {
            (Field::Parameter(name), _) if self.form == Form::Parameter && is_feature_tag(header, name.as_bytes()) => {
                Write::Steps(quoted(steps.clone()))
            }
            (Field::Feature, [Step::Text(tag)]) => match form::feature(tag.as_bytes()) {
                (name, value @ [first, ..]) if *first != b'"' && is_feature_tag(header, name) => {
                    Write::Steps(vec![text(format!("{}=\"{}\"", ascii(name), ascii(value)))])
                }
                _ => write,
            },
            _ => write,
        }
    }
}

fn quoted(mut steps: Vec<Step>) -> Vec<Step> {
    match &mut steps[..] {
        // A flag has no value, and a copy brings its own quotes.
        [] | [Step::Put(_, Escape::Assignment, _)] => return steps,
        [Step::Text(start), ..] if start.starts_with('"') => return steps,
        [Step::FirstOf(choices)] => return vec![Step::FirstOf(choices.drain(..).map(quoted).collect())],
        [Step::Put(_, escape @ Escape::TokenOrQuoted, _) | Step::Custom(_, escape @ Escape::TokenOrQuoted, _)] => {
            *escape = Escape::InQuotes;
        }
        _ => {}
    }
    around(&[text("\"")], steps, "\"")
}
