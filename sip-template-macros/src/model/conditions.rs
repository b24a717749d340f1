//! Conditions, facts and releases as the solver's variables.

use std::collections::HashMap;

use proc_macro2::Ident;
use sip_template_syntax::limits;
use sip_template_syntax::logic::{self, Bits, Cube, FIRST_RELEASE, FIRST_TABLE_FACT, Rule};
use sip_template_syntax::table::Fact;

use super::facts::fact;
use super::inputs::{METHODS, VisibleInputs};
use crate::errors::{Checked, Errors, Reported, SpanRange, all_ok, did_you_mean};
use crate::logic::{Dnf, KnownStates, TooComplex};
use crate::parse::tokens::{print, rust_name};
use crate::parse::{Declaration, Expr};

pub struct Condition {
    pub id: String,
    pub name: Option<String>,
    pub doc: String,
    pub level: usize,
}

/// A relation between conditions, as the solver's rules and as the words that an error quotes.
pub struct RelationRules {
    pub rules: Vec<Rule>,
    pub words: String,
    pub level: usize,
}

pub struct Conditions {
    pub all: Vec<Condition>,
    /// The place in `all` of each identifier and name.
    numbers: HashMap<String, usize>,
    /// Names whose declaration had an error.
    unread: Vec<String>,
    pub voids: Vec<String>,
    pub relations: Vec<RelationRules>,
    pub facts: Vec<Fact>,
    pub uses_transport: bool,
    /// The release variables that some row names.
    pub releases: Bits,
    since: u8,
    /// Whether a relation was lost to an error, so that a tie or a gap proves nothing.
    pub is_faulty: bool,
}

const RESERVED: [&str; 9] = ["AND", "OR", "NOT", "TABLE", "udp", "tcp", "body", "override", "implies"];

impl Conditions {
    pub fn declare(levels: &[Declaration], since: u8, errors: &Errors) -> Self {
        let (all, numbers, unread, voids, relations, facts) = Default::default();
        let mut conditions = Self {
            all,
            numbers,
            unread,
            voids,
            relations,
            facts,
            uses_transport: false,
            releases: Bits::NONE,
            since,
            is_faulty: false,
        };
        let mut known_states = KnownStates::new(&[]);
        for (level, declaration) in levels.iter().enumerate() {
            conditions.unread.extend_from_slice(&declaration.unread.names);
            for declared in &declaration.conditions {
                if declared.name.is_none() && conditions.may_be_newer(&declared.id, level) {
                    continue;
                }
                let name =
                    declared.name.clone().filter(|name| *name != declared.id && conditions.is_free(name, errors));
                let (id, name) = (declared.id.to_string(), name.map(|name| name.to_string()));
                if conditions.all.len() == limits::CONDITIONS {
                    if !std::mem::replace(&mut conditions.is_faulty, true) {
                        errors.add(&declared.id, format!("a template has at most {} conditions", limits::CONDITIONS));
                    }
                } else if conditions.is_free(&declared.id, errors) {
                    let number = conditions.all.len();
                    conditions.numbers.extend(name.iter().chain([&id]).map(|name| (name.clone(), number)));
                    conditions.all.push(Condition { id, name, doc: declared.doc.clone(), level });
                    continue;
                }
                conditions.unread.extend(name.into_iter().chain([id]));
            }
            for void in &declaration.voids {
                if conditions.is_free(void, errors) {
                    conditions.voids.push(void.to_string());
                }
            }
            for relation in &declaration.relations {
                conditions.is_faulty |= conditions.add_relation(relation, level, &mut known_states, errors).is_err();
            }
            conditions.is_faulty |= declaration.unread.has_relations;
        }
        conditions
    }

    /// Whether a base may have gained this condition after the template was written: it is a word, and no relation
    /// names it. The two are then one, since a second one would leave the base's rows unchecked.
    fn may_be_newer(&self, name: &Ident, level: usize) -> bool {
        let is_related = |number| {
            let mut rules = self.relations.iter().flat_map(|relation| &relation.rules);
            rules.any(|rule| rule.variables().meets(Bits::one(number)))
        };
        self.number(name).is_some_and(|number| {
            let known = &self.all[number];
            known.level < level && known.name.is_none() && !known.id.ends_with(char::is_numeric) && !is_related(number)
        })
    }

    /// Whether a condition has this identifier or name.
    pub fn has(&self, name: &str) -> bool {
        self.numbers.contains_key(name) || self.voids.iter().any(|void| void == name)
    }

    fn is_free(&self, name: &Ident, errors: &Errors) -> bool {
        let text = name.to_string();
        if RESERVED.contains(&text.as_str()) {
            errors.add(name, format!("`{name}` has a meaning of its own; give the condition another name"));
        } else if self.number(name).is_some() || self.voids.contains(&text) {
            errors.add(name, format!("the condition `{name}` is declared already"));
        } else {
            return rust_name(name, errors).is_ok();
        }
        false
    }

    /// A condition becomes a constant of the type, beside its methods and setters. An inherited setter gives way to it.
    pub fn refuse_clashes(&self, levels: &[Declaration], errors: &Errors) {
        let own = &levels[levels.len() - 1];
        let inputs = own.inputs.iter().filter(|_| !own.is_input_set);
        let taken: Vec<String> = inputs.map(|input| input.name.to_string()).chain(METHODS.map(String::from)).collect();
        let conditions = own.conditions.iter().flat_map(|it| it.name.iter().chain([&it.id]));
        let inherited_conditions = own
            .inputs
            .iter()
            .map(|input| &input.name)
            .filter(|name| self.number(name).is_some_and(|number| self.all[number].level + 1 < levels.len()));
        for name in conditions.filter(|name| taken.contains(&name.to_string())).chain(inherited_conditions) {
            errors.add(
                name,
                format!("`{name}` cannot be both a condition and an input or a method; choose another name"),
            );
        }
    }

    fn number(&self, name: &Ident) -> Option<usize> {
        self.numbers.get(&name.to_string()).copied()
    }

    pub(super) fn variable(&self, name: &Ident, errors: &Errors) -> Checked<usize> {
        if let Some(number) = self.number(name) {
            return Ok(number);
        }
        let text = name.to_string();
        if self.voids.contains(&text) {
            return errors
                .fail(name, format!("the condition `{name}` is void; take it out, or write the one that replaced it"));
        }
        if self.unread.contains(&text) {
            return Err(Reported);
        }
        let known = self.all.iter().flat_map(|it| [Some(&it.id), it.name.as_ref()]).flatten();
        let known = known.map(String::as_str).chain(["udp", "tcp", "body", "NOT"]);
        let advice = did_you_mean(&text, &known.collect::<Vec<_>>())
            .unwrap_or_else(|| "; declare it in `conditions { … }`".to_string());
        errors.fail(name, format!("there is no condition `{name}`{advice}"))
    }

    /// When `expr` holds.
    pub fn resolve(
        &mut self,
        expr: &Expr,
        span: SpanRange,
        inputs: VisibleInputs<'_, '_>,
        errors: &Errors,
    ) -> Checked<Dnf> {
        to_dnf(expr, true, &mut |atom| self.atom(atom, inputs, errors))?
            .map_err(|TooComplex| errors.add(span, TooComplex))
    }

    fn atom(&mut self, atom: &Expr, inputs: VisibleInputs<'_, '_>, errors: &Errors) -> Checked<usize> {
        let (name, fact) = match atom {
            Expr::Name(name) if name == "udp" || name == "tcp" => {
                self.uses_transport = true;
                if inputs.inputs.transport().is_none() && self.unread.iter().any(|it| it == "Transport") {
                    return Err(Reported);
                }
                inputs
                    .inputs
                    .transport()
                    .ok_or_else(|| errors.add(name, format!("`{name}` needs the input `transport: Transport`")))?;
                return Ok(if name == "udp" { logic::UDP } else { logic::TCP });
            }
            Expr::Name(name) if name == "body" => (name, Fact::Body),
            Expr::Name(name) => return self.variable(name, errors),
            Expr::Call(name, arguments) if name == "given" && self.unread.contains(&print(arguments, ",")) => {
                return Err(Reported);
            }
            Expr::Call(name, arguments) => (name, fact(name, arguments, inputs, errors)?),
            Expr::StatusFrom(name, least) => (name, Fact::StatusFrom(*least)),
            _ => unreachable!("only names and calls are atoms"),
        };
        if !self.facts.contains(&fact) {
            if FIRST_TABLE_FACT + self.facts.len() == FIRST_RELEASE {
                return errors.fail(name, format!("a template names at most {} different facts", self.facts.len()));
            }
            self.facts.push(fact);
        }
        Ok(FIRST_TABLE_FACT + self.facts.iter().take_while(|known| **known != fact).count())
    }

    /// When the release is `number` or later.
    pub fn release(&mut self, number: u8) -> Dnf {
        if number <= self.since {
            return Dnf::always();
        }
        let variable = FIRST_RELEASE + usize::from(number);
        self.releases = self.releases.or(Bits::one(variable));
        Dnf::literal(variable, true)
    }

    pub fn facts_where(&self, test: &dyn Fn(&Fact) -> bool) -> Bits {
        self.facts
            .iter()
            .zip(FIRST_TABLE_FACT..)
            .filter(|(fact, _)| test(fact))
            .fold(Bits::NONE, |all, (_, it)| all.or(Bits::one(it)))
    }

    /// The relations up to a level, with the basic rules.
    pub fn rules(&self, level: usize) -> Vec<Rule> {
        self.relations
            .iter()
            .filter(|relation| relation.level <= level)
            .flat_map(|relation| relation.rules.clone())
            .chain(self.basic_rules())
            .collect()
    }

    /// What always holds between facts, and between releases.
    pub fn basic_rules(&self) -> Vec<Rule> {
        let mut rules = Vec::new();
        let transports = Bits::one(logic::UDP).or(Bits::one(logic::TCP));
        if self.uses_transport {
            rules.extend([Rule::AtMostOne(transports), Rule::Never(Cube { yes: Bits::NONE, no: transports })]);
        }
        rules.push(Rule::AtMostOne(self.facts_where(&|fact| matches!(fact, Fact::Request(_)))));
        let implies = |premise, conclusion| Rule::Never(Cube { yes: Bits::one(premise), no: Bits::one(conclusion) });
        for (fact, premise) in self.facts.iter().zip(FIRST_TABLE_FACT..) {
            // Of the status facts the next lower one is enough, since it implies the others in turn.
            let is_between =
                |other: &Fact, it: &Fact| it != fact && it != other && fact.implies(it) && it.implies(other);
            let follows = |other: &Fact| {
                other != fact && fact.implies(other) && !self.facts.iter().any(|it| is_between(other, it))
            };
            rules.extend(self.facts_where(&follows).iter().map(|conclusion| implies(premise, conclusion)));
        }
        rules.extend(
            self.releases.iter().zip(self.releases.iter().skip(1)).map(|(earlier, later)| implies(later, earlier)),
        );
        rules
    }
}

/// When `expr` has the value `wanted`. Every unknown name in it is reported.
pub(super) fn to_dnf(
    expr: &Expr,
    wanted: bool,
    atom: &mut dyn FnMut(&Expr) -> Checked<usize>,
) -> Checked<Result<Dnf, TooComplex>> {
    let (operands, needs_all) = match expr {
        Expr::Name(_) | Expr::Call(..) | Expr::StatusFrom(..) => return Ok(Ok(Dnf::literal(atom(expr)?, wanted))),
        Expr::Not(inner) => return to_dnf(inner, !wanted, atom),
        Expr::All(operands) => (operands, wanted),
        Expr::Any(operands) => (operands, !wanted),
    };
    let operands = all_ok(operands.iter().map(|operand| to_dnf(operand, wanted, atom)))?;
    let start = if needs_all { Dnf::always() } else { Dnf::never() };
    Ok(operands.into_iter().try_fold(start, |all, next| if needs_all { all.and(&next?) } else { Ok(all.or(&next?)) }))
}
