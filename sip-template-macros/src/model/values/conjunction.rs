//! The value form `a and b`, which accepts what both terms accept.

use sip_template_syntax::form::Form;
use sip_template_syntax::table::{Demand, Escape, Expect};

use super::forms::first_write;
use super::{Meaning, Resolver, Step, ValueContext, Write, inputs_of};
use crate::errors::{Checked, all_ok};
use crate::keep::{keep_all, keep_str};
use crate::parse::{Value, ValueForm, ValueKind};

impl Resolver<'_, '_> {
    /// Every term is checked. The first that names a value is written, and the others must accept that value.
    pub(super) fn all(&self, terms: &[Value]) -> Checked<Meaning> {
        let range =
            terms.iter().filter_map(range_of).fold(self.range, |all, next| (all.0.max(next.0), all.1.min(next.1)));
        let narrowed = Self { range, ..self.clone() };
        let meanings = all_ok(terms.iter().map(|term| narrowed.value(term)))?;
        let writer = meanings.iter().position(|meaning| !matches!(meaning.write, Write::Unknown));
        let others = terms.iter().zip(&meanings).enumerate().filter(|(number, _)| Some(*number) != writer);
        let others: Vec<_> = others.map(|(_, (term, meaning))| (term, meaning.expect)).collect();
        let is_one_field =
            self.within == ValueContext::Field && !matches!(self.form, Form::Content | Form::Sequence(_));
        let write = match first_write(&meanings) {
            Write::Steps(steps) if is_one_field => Write::Steps(self.held_against(&others, steps)),
            write => write,
        };
        Ok(Meaning { expect: Expect::All(keep_all(meanings.iter().map(|meaning| meaning.expect))), write })
    }

    fn held_against(&self, terms: &[(&Value, Expect)], steps: Vec<Step>) -> Vec<Step> {
        let is_number = match &steps[..] {
            [Step::FirstOf(choices)] => {
                return vec![Step::FirstOf(choices.iter().map(|it| self.held_against(terms, it.clone())).collect())];
            }
            // A copied parameter brings its own equals sign.
            [] | [Step::Put(_, Escape::Assignment, _)] => return steps,
            [Step::Text(_) | Step::Put(_, Escape::Range(..), _)] => true,
            _ => false,
        };
        // A literal or an input that is a number has been held against the ranges already.
        let is_open = |expect: &Expect| match expect {
            Expect::Any | Expect::Link(_) | Expect::BodyLength => false,
            Expect::Range(..) => !is_number,
            _ => true,
        };
        let input = if let [input] = inputs_of(&steps)[..] { Some(input) } else { None };
        let demands = keep_all(terms.iter().filter(|(_, expect)| is_open(expect)).map(|(term, expect)| Demand {
            expect: *expect,
            input,
            why: keep_str(format!("the row also asks for `{}`", term.text)),
        }));
        if demands.is_empty() { steps } else { vec![Step::Demanded(demands, steps, self.row)] }
    }
}

pub(super) fn range_of(value: &Value) -> Option<(u32, u32)> {
    match value.inside(ValueForm::InRange).map(|range| &range.kind) {
        Some(ValueKind::Range(least, most)) => Some((*least, *most)),
        _ => value.is(ValueForm::NonZero).then_some((1, u32::MAX)),
    }
}
