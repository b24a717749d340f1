//! Conditions, facts and releases as the solver's variables, and relations as its rules.

use proc_macro2::{Ident, TokenTree};
use sip_template_syntax::form::Form;
use sip_template_syntax::header::Grammar;
use sip_template_syntax::limits;
use sip_template_syntax::logic::{self, Bits, Cube, FIRST_RELEASE, FIRST_TABLE_FACT, Rule};

use super::Inputs;
use crate::errors::{Checked, Errors, Spot, did_you_mean, suggest};
use crate::parse::tokens::{print, string};
use crate::parse::{Declaration, Expr, Relation, RelationKind};
use crate::prove::{Dnf, TooComplex};

pub struct Condition {
    pub id: Ident,
    pub name: Option<Ident>,
    pub doc: String,
    pub level: usize,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Fact {
    Request(String),
    Body,
    BodyOf(String),
    Given(u8, String),
}

/// A relation that holds: its rules, and how an error says it.
pub struct Law {
    pub rules: Vec<Rule>,
    pub words: String,
    pub level: usize,
}

pub struct Conditions {
    pub all: Vec<Condition>,
    pub voids: Vec<String>,
    pub laws: Vec<Law>,
    pub facts: Vec<Fact>,
    pub uses_transport: bool,
    /// The release variables that some row names.
    releases: Bits,
    since: u8,
    /// Whether a relation was lost to an error, so that a tie or a gap proves nothing.
    pub is_faulty: bool,
}

const RESERVED: [&str; 9] = ["AND", "OR", "NOT", "TABLE", "udp", "tcp", "body", "override", "implies"];

impl Conditions {
    pub fn declare(levels: &[Declaration], since: u8, errors: &Errors) -> Self {
        let (all, voids, laws, facts) = Default::default();
        let mut conditions =
            Self { all, voids, laws, facts, uses_transport: false, releases: Bits::NONE, since, is_faulty: false };
        for (level, declaration) in levels.iter().enumerate() {
            for declared in &declaration.conditions {
                let name =
                    declared.name.clone().filter(|name| *name != declared.id && conditions.is_free(name, errors));
                if conditions.all.len() == limits::CONDITIONS {
                    errors.add(&declared.id, format!("a template has at most {} conditions", limits::CONDITIONS));
                    conditions.is_faulty = true;
                } else if conditions.is_free(&declared.id, errors) {
                    conditions.all.push(Condition { id: declared.id.clone(), name, doc: declared.doc.clone(), level });
                }
            }
            for void in &declaration.voids {
                if conditions.is_free(void, errors) {
                    conditions.voids.push(void.to_string());
                }
            }
            for relation in &declaration.relations {
                conditions.is_faulty |= conditions.enact(relation, level, level + 1 == levels.len(), errors).is_err();
            }
            conditions.is_faulty |= declaration.has_lost_pieces;
        }
        conditions
    }

    fn is_free(&self, name: &Ident, errors: &Errors) -> bool {
        let text = name.to_string();
        if RESERVED.contains(&text.as_str()) {
            errors.add(name, format!("`{name}` has a meaning of its own; give the condition another name"));
        } else if self.number(name).is_some() || self.voids.contains(&text) {
            errors.add(name, format!("the condition `{name}` is declared already"));
        } else {
            return true;
        }
        false
    }

    fn number(&self, name: &Ident) -> Option<usize> {
        let name = name.to_string();
        self.all
            .iter()
            .position(|condition| condition.id == name || condition.name.as_ref().is_some_and(|it| *it == name))
    }

    fn variable(&self, name: &Ident, errors: &Errors) -> Checked<usize> {
        if let Some(number) = self.number(name) {
            return Ok(number);
        }
        let text = name.to_string();
        if self.voids.contains(&text) {
            return errors
                .fail(name, format!("the condition `{name}` is void; take it out, or write the one that replaced it"));
        }
        let known: Vec<String> =
            self.all.iter().flat_map(|it| [Some(&it.id), it.name.as_ref()]).flatten().map(Ident::to_string).collect();
        let known = known.iter().map(String::as_str).chain(["udp", "tcp", "body", "NOT"]);
        let advice = did_you_mean(&text, known).unwrap_or_else(|| "; declare it in `conditions { … }`".to_string());
        errors.fail(name, format!("there is no condition `{name}`{advice}"))
    }

    /// Adds a relation, unless it contradicts those before it.
    fn enact(&mut self, relation: &Relation, level: usize, is_own: bool, errors: &Errors) -> Checked<()> {
        let (rules, words) = match &relation.kind {
            RelationKind::Count { conditions, at_least_one, at_most_one } => {
                let numbers: Vec<Checked<usize>> = conditions.iter().map(|name| self.variable(name, errors)).collect();
                let numbers = numbers.into_iter().collect::<Checked<Vec<_>>>()?;
                let set = numbers.iter().fold(Bits::NONE, |set, &number| set.or(Bits::one(number)));
                let rules = [
                    at_least_one.then_some(Rule::Never(Cube { yes: Bits::NONE, no: set })),
                    at_most_one.then_some(Rule::AtMostOne(set)),
                ];
                let names: Vec<String> = numbers.iter().map(|&number| self.titled(number)).collect();
                let (count, verb) = match (at_least_one, at_most_one) {
                    (true, true) => ("exactly", "must"),
                    (true, false) => ("at least", "must"),
                    _ => ("at most", "may"),
                };
                (rules.into_iter().flatten().collect(), format!("{count} one of {} {verb} hold", names.join(", ")))
            }
            RelationKind::Implies(premise, conclusion) => {
                let atom = &mut |expr: &Expr| match expr {
                    Expr::Name(name) => self.variable(name, errors),
                    _ => errors.fail(relation.spot, "a relation speaks of conditions only"),
                };
                let (premise, breach) = (to_dnf(premise, true, atom), to_dnf(conclusion, false, atom));
                let (premise, breach) = (premise?, breach?);
                let forbidden = premise.and_then(|premise| premise.and(&breach?));
                let forbidden = forbidden.map_err(|TooComplex| errors.add(relation.spot, TooComplex))?;
                (forbidden.cubes().iter().copied().map(Rule::Never).collect::<Vec<_>>(), relation.text.clone())
            }
        };
        self.laws.push(Law { rules, words, level });
        if is_own && let Some(complaint) = self.contradiction(level) {
            self.laws.pop();
            return errors.fail(relation.spot, complaint);
        }
        Ok(())
    }

    /// What the last law makes impossible: every selection, or a condition of this level.
    fn contradiction(&self, level: usize) -> Option<String> {
        let rules_of = |laws: &[&Law]| laws.iter().flat_map(|law| law.rules.iter().copied()).collect::<Vec<_>>();
        let mut laws: Vec<&Law> = self.laws.iter().collect();
        let rules = rules_of(&laws);
        let last = laws.last()?.rules.iter().fold(Bits::NONE, |all, rule| all.or(rule.variables()));
        let (near, reach) = crate::prove::rules_near(&rules, last);
        let with = |number| Cube { yes: Bits::one(number), no: Bits::NONE };
        let mut seen = logic::solve(&near, Cube::ALWAYS);
        let is_dead = |number: &usize| {
            if seen.is_some_and(|seen| seen.meets(Bits::one(*number))) {
                return false;
            }
            let example = logic::solve(&near, with(*number));
            seen = seen.map(|seen| seen.or(example.unwrap_or(Bits::NONE)));
            example.is_none()
        };
        let is_void = logic::solve(&near, Cube::ALWAYS).is_none();
        let dead =
            if is_void { None } else { Some(reach.iter().filter(|&it| self.all[it].level == level).find(is_dead)?) };
        // Leaves out each earlier relation that plays no part.
        for index in (0..laws.len() - 1).rev() {
            let law = laws.remove(index);
            if logic::solve(&rules_of(&laws), dead.map_or(Cube::ALWAYS, with)).is_some() {
                laws.insert(index, law);
            }
        }
        let others: Vec<String> = laws[..laws.len() - 1].iter().map(|law| format!("`{}`", law.words)).collect();
        let against = if others.is_empty() { "itself".to_string() } else { others.join(" and ") };
        let outcome = dead
            .map_or("no selection is legal".to_string(), |number| format!("{} can never hold", self.all[number].id));
        Some(format!("this relation contradicts {against}: {outcome}; remove or mend one of them"))
    }

    /// `A4 (Initial)`.
    fn titled(&self, number: usize) -> String {
        let Condition { id, name, .. } = &self.all[number];
        name.as_ref().map_or(id.to_string(), |name| format!("{id} ({name})"))
    }

    /// When `expr` holds.
    pub fn resolve(&mut self, expr: &Expr, spot: Spot, inputs: &Inputs<'_>, errors: &Errors) -> Checked<Dnf> {
        to_dnf(expr, true, &mut |atom| self.atom(atom, inputs, errors))?
            .map_err(|TooComplex| errors.add(spot, TooComplex))
    }

    fn atom(&mut self, atom: &Expr, inputs: &Inputs<'_>, errors: &Errors) -> Checked<usize> {
        let (name, fact) = match atom {
            Expr::Name(name) if name == "udp" || name == "tcp" => {
                self.uses_transport = true;
                inputs
                    .transport()
                    .ok_or_else(|| errors.add(name, format!("`{name}` needs the input `transport: Transport`")))?;
                return Ok(if name == "udp" { logic::UDP } else { logic::TCP });
            }
            Expr::Name(name) if name == "body" => (name, Fact::Body),
            Expr::Name(name) => return self.variable(name, errors),
            Expr::Call(name, arguments) => (name, fact(name, arguments, inputs, errors)?),
            _ => unreachable!("only names and calls are atoms"),
        };
        if !self.facts.contains(&fact) {
            if FIRST_TABLE_FACT + self.facts.len() == FIRST_RELEASE {
                return errors.fail(name, format!("a template names at most {} different facts", self.facts.len()));
            }
            self.facts.push(fact.clone());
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

    pub fn facts_where(&self, test: impl Fn(&Fact) -> bool) -> Bits {
        self.facts
            .iter()
            .zip(FIRST_TABLE_FACT..)
            .filter(|(fact, _)| test(fact))
            .fold(Bits::NONE, |all, (_, it)| all.or(Bits::one(it)))
    }

    /// The relations up to a level, with the basic rules.
    pub fn rules(&self, level: usize) -> Vec<Rule> {
        self.laws
            .iter()
            .filter(|law| law.level <= level)
            .flat_map(|law| law.rules.clone())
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
        rules.push(Rule::AtMostOne(self.facts_where(|fact| matches!(fact, Fact::Request(_)))));
        let implies = |premise, conclusion| Rule::Never(Cube { yes: Bits::one(premise), no: Bits::one(conclusion) });
        for body in self.facts_where(|fact| *fact == Fact::Body).iter() {
            rules.extend(
                self.facts_where(|fact| matches!(fact, Fact::BodyOf(_))).iter().map(|typed| implies(typed, body)),
            );
        }
        rules.extend(
            self.releases.iter().zip(self.releases.iter().skip(1)).map(|(earlier, later)| implies(later, earlier)),
        );
        rules
    }

    /// A state in words: `under A4, A17 over udp in Rel-13`. Of the facts and the release it names those in `about`.
    pub fn describe(&self, state: Bits, about: Bits) -> String {
        let ids: Vec<String> = Bits(state.0, 0).iter().map(|number| self.all[number].id.to_string()).collect();
        let mut words = match ids.is_empty() {
            true if self.all.is_empty() => String::new(),
            true => " when no condition is selected".to_string(),
            false => format!(" under {}", ids.join(", ")),
        };
        if about.meets(Bits::one(logic::UDP).or(Bits::one(logic::TCP))) {
            words += if state.meets(Bits::one(logic::UDP)) { " over udp" } else { " over tcp" };
        }
        for (fact, variable) in self.facts.iter().zip(FIRST_TABLE_FACT..).filter(|(_, it)| about.meets(Bits::one(*it)))
        {
            words += if state.meets(Bits::one(variable)) { " with " } else { " without " };
            words += &match fact {
                Fact::Request(method) => format!("request({method})"),
                Fact::Body => "a body".to_string(),
                Fact::BodyOf(media_type) => format!("body(\"{media_type}\")"),
                Fact::Given(_, input) => format!("given({input})"),
            };
        }
        if about.meets(Bits::RELEASES) {
            let first_missing = self.releases.without(state).pop().map(|variable| variable - 1);
            let release = first_missing.or(self.releases.iter().last()).map_or(0, |variable| variable - FIRST_RELEASE);
            words += &format!(" in Rel-{release}");
        }
        words
    }
}

fn fact(name: &Ident, arguments: &[TokenTree], inputs: &Inputs<'_>, errors: &Errors) -> Checked<Fact> {
    let argument = if let [one] = arguments { string(one) } else { None }.unwrap_or_else(|| print(arguments, ","));
    let spot = Spot::of(arguments).unwrap_or(name.into());
    let check = |form: Form| form.check(argument.as_bytes()).map_err(|flaw| errors.add(spot, flaw.problem));
    match name.to_string().as_str() {
        "request" => check(Form::Method).map(|()| Fact::Request(argument.clone())),
        "body" => check(Form::Value(Grammar::MediaType)).map(|()| Fact::BodyOf(argument.to_lowercase())),
        "given" => match inputs.find(&argument) {
            Some((index, _)) => Ok(Fact::Given(index, argument)),
            None => errors.fail(spot, format!("there is no input `{argument}`{}", suggest(&argument, inputs.names()))),
        },
        _ if ["O", "0"].contains(&argument.as_str()) => {
            errors.fail(spot, "write `(o)`, with a small letter, for \"optional\"")
        }
        other => {
            errors.fail(name, format!("there is no fact `{other}(…)`{}", suggest(other, ["request", "body", "given"])))
        }
    }
}

/// When `expr` has the value `wanted`. Every unknown name in it is reported.
fn to_dnf(
    expr: &Expr,
    wanted: bool,
    atom: &mut dyn FnMut(&Expr) -> Checked<usize>,
) -> Checked<Result<Dnf, TooComplex>> {
    let (operands, needs_all) = match expr {
        Expr::Name(_) | Expr::Call(..) => return Ok(Ok(Dnf::literal(atom(expr)?, wanted))),
        Expr::Not(inner) => return to_dnf(inner, !wanted, atom),
        Expr::All(operands) => (operands, wanted),
        Expr::Any(operands) => (operands, !wanted),
    };
    let operands: Vec<_> = operands.iter().map(|operand| to_dnf(operand, wanted, atom)).collect();
    let operands = operands.into_iter().collect::<Checked<Vec<_>>>()?;
    let start = if needs_all { Dnf::always() } else { Dnf::never() };
    Ok(operands.into_iter().try_fold(start, |all, next| if needs_all { all.and(&next?) } else { Ok(all.or(&next?)) }))
}
