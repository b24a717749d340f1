//! Random small tables, as data for the oracle and as text for the macro.

use std::fmt::{self, Display, Formatter};

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Atom {
    Condition(usize),
    Udp,
    Tcp,
    ToInvite,
    ToBye,
    Body,
    SdpBody,
    /// That the status lies in one of these ranges.
    Status(&'static [(u16, u16)]),
    HasHeader,
    HasParameter,
    HasSecondValue,
    Dialog,
    DialogTag,
}

#[derive(Clone)]
pub enum Formula {
    Atom(Atom),
    Not(Box<Formula>),
    And(Box<Formula>, Box<Formula>),
    Or(Box<Formula>, Box<Formula>),
}

#[derive(Clone)]
pub enum Relation {
    ExactlyOne(Vec<usize>),
    AtMostOne(Vec<usize>),
    AtLeastOne(Vec<usize>),
    Implies(Formula, Formula),
}

/// What a row is about: the Contact header itself, two fields whose rows are alternatives, or a member of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum About {
    Header,
    Address,
    Expires,
    Feature(&'static str),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Says {
    Present,
    Optional,
    Absent,
}

/// Which other forms a table has.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Shape {
    Plain,
    /// Some addresses are `*`.
    Star,
    /// A level's only header row may be a copy of the whole header.
    Copy,
    /// `entries("…")` of Security-Client takes the place of Contact, and two parameters that of its fields.
    Entries,
}

#[derive(Clone)]
pub struct Row {
    /// Unique in the table. It stands in the Reference cell.
    pub id: usize,
    pub level: usize,
    pub about: About,
    pub says: Says,
    /// The alternatives of the Cond cell, each with whether it is marked `(o)`.
    pub terms: Vec<(Formula, bool)>,
    pub is_override: bool,
    pub release: Option<u8>,
    /// `Star` for the address `*`. `Copy` for a header row with a copy, and for the unwritten address row after it.
    pub shape: Shape,
}

impl Row {
    pub fn is_copied_address(&self) -> bool {
        self.shape == Shape::Copy && self.about == About::Address
    }
}

#[derive(Clone)]
pub struct Table {
    pub conditions: usize,
    pub shape: Shape,
    facts: &'static [Atom],
    /// By level: the base first.
    pub relations: Vec<Vec<Relation>>,
    pub rows: Vec<Row>,
}

pub const TRYING: Atom = Atom::Status(&[(100, 100)]);

const FACTS: [&[Atom]; 8] = [
    &[],
    &[],
    &[Atom::Udp, Atom::Tcp],
    &[Atom::ToInvite, Atom::ToBye],
    &[Atom::Body, Atom::SdpBody],
    &[TRYING, Atom::Status(&[(101, 199)]), Atom::Status(&[(100, 299)]), Atom::Status(&[(180, 180), (200, 699)])],
    &[Atom::HasHeader, Atom::HasParameter, Atom::HasSecondValue],
    &[Atom::Dialog, Atom::DialogTag],
];

impl Table {
    pub fn new(rng: &mut Rng, conditions: usize) -> Self {
        let shape = [Shape::Plain, Shape::Plain, Shape::Star, Shape::Copy, Shape::Entries][rng.usize(..5)];
        Self { conditions, shape, facts: FACTS[rng.usize(..FACTS.len())], relations: Vec::new(), rows: Vec::new() }
    }

    pub fn has_fact(&self, fact: Atom) -> bool {
        self.facts.contains(&fact)
    }

    fn formula(&self, rng: &mut Rng, depth: u8, facts: &[Atom]) -> Formula {
        let choice = if depth == 0 { 0 } else { rng.u8(..7) };
        let mut inner = || Box::new(self.formula(rng, depth - 1, facts));
        match choice {
            4 => Formula::Not(inner()),
            5 => Formula::And(inner(), inner()),
            6 => Formula::Or(inner(), inner()),
            _ if !facts.is_empty() && rng.u8(..3) == 0 => Formula::Atom(facts[rng.usize(..facts.len())]),
            _ => Formula::Atom(Atom::Condition(rng.usize(..self.conditions))),
        }
    }

    pub fn relation(&self, rng: &mut Rng) -> Relation {
        let mut some: Vec<usize> = (0..self.conditions).collect();
        rng.shuffle(&mut some);
        some.truncate(rng.usize(2..=3));
        match rng.u8(..6) {
            0 => Relation::ExactlyOne(some),
            1 => Relation::AtMostOne(some),
            2 => Relation::AtLeastOne(some),
            _ => Relation::Implies(self.formula(rng, 2, &[]), self.formula(rng, 2, &[])),
        }
    }

    /// The base, or a template that modifies the last level.
    pub fn with_level(&self, rng: &mut Rng) -> Self {
        let (mut table, level) = (self.clone(), self.relations.len());
        table.relations.push((0..rng.usize(..if level == 0 { 4 } else { 2 })).map(|_| self.relation(rng)).collect());
        let mut subjects = vec![About::Header; rng.usize(1..=2)];
        subjects.extend(vec![About::Address; rng.usize(usize::from(level == 0)..=2)]);
        let others = [About::Expires, About::Feature("audio"), About::Feature("audio"), About::Feature("video")];
        subjects.extend((0..rng.usize(..3)).map(|_| others[rng.usize(..others.len())]));
        if self.shape == Shape::Entries {
            subjects.retain(|about| !matches!(about, About::Feature(_)));
        }
        let has_copy = self.shape == Shape::Copy && subjects.get(1) != Some(&About::Header) && rng.bool();
        for about in subjects {
            let is_first = !table.rows.iter().any(|row| row.about == about && row.level == level);
            let says = match rng.u8(..if is_first { 12 } else { 4 }) {
                _ if has_copy && about == About::Header => Says::Present,
                0 if self.shape != Shape::Entries || about != About::Header => Says::Absent,
                1 => Says::Optional,
                _ => Says::Present,
            };
            let shape = match (self.shape, about, says) {
                (Shape::Star, About::Address, Says::Present) if rng.bool() => Shape::Star,
                (_, About::Header, _) if has_copy => Shape::Copy,
                (Shape::Entries, ..) => Shape::Entries,
                _ => Shape::Plain,
            };
            let may_be_optional = says == Says::Present && shape != Shape::Copy;
            let count = if rng.u8(..8) < if is_first { 5 } else { 1 } { 0 } else { rng.usize(1..=2) };
            let mut term = || (self.formula(rng, 2, self.facts), may_be_optional && rng.u8(..6) == 0);
            let terms: Vec<_> = (0..count).map(|_| term()).collect();
            let (is_override, release) = (rng.u8(..7) == 0, [10, 14].get(rng.usize(..14)).copied());
            let row = Row { id: table.rows.len(), level, about, says, terms, is_override, release, shape };
            let address = Row { id: row.id + 1, about: About::Address, terms: Vec::new(), release: None, ..row };
            table.rows.extend([row].into_iter().chain((shape == Shape::Copy).then_some(address)));
        }
        table
    }

    /// The declaration of one level.
    pub fn text(&self, level: usize) -> String {
        let declared = (0..self.conditions).filter(|_| level == 0).map(|number| format!("A{number}"));
        let items: Vec<String> = declared.chain(self.relations[level].iter().map(Relation::to_string)).collect();
        let written = self.rows.iter().filter(|row| row.level == level && !row.is_copied_address());
        let above = (self.shape == Shape::Entries).then(|| "| Security-Client | | | | |\n".to_string());
        let rows: String = above.into_iter().chain(written.map(Row::to_string)).collect();
        let (base, rest) = match level.checked_sub(1) {
            Some(below) => (format!("modifies T{below}"), ""),
            None => (String::new(), ALL_BUT_CONTACT),
        };
        format!("template T{level} {base} {{\nconditions {{ {} }}\n{rest}{rows}}}\n", items.join(", "))
    }
}

const ALL_BUT_CONTACT: &str = r#"inputs { transport: Transport }
| Status-Line | | | | | | .Status-Code | | 200 | | | | .Reason-Phrase | | "OK" | | |
| Via | | same_as_request | | | | From | | same_as_request | | | | .tag | | any | | | | To | | same_as_request | | |
| Call-ID | | any | | | | CSeq | | | | | | .value | | 1 | | | | .method | | "INFO" | | |
"#;

impl Display for Formula {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Atom(Atom::Condition(number)) => write!(f, "A{number}"),
            Self::Atom(Atom::Udp) => f.write_str("udp"),
            Self::Atom(Atom::Tcp) => f.write_str("tcp"),
            Self::Atom(Atom::ToInvite) => f.write_str("request(INVITE)"),
            Self::Atom(Atom::ToBye) => f.write_str("request(BYE)"),
            Self::Atom(Atom::Body) => f.write_str("body"),
            Self::Atom(Atom::SdpBody) => f.write_str("body(\"application/sdp\")"),
            Self::Atom(Atom::Status(ranges)) => {
                let ranges: Vec<String> = ranges.iter().map(|(least, most)| format!("{least}..={most}")).collect();
                write!(f, "status({})", ranges.join(", "))
            }
            Self::Atom(Atom::HasHeader) => f.write_str("has(Call-Info)"),
            Self::Atom(Atom::HasParameter) => f.write_str("has(Call-Info.purpose)"),
            Self::Atom(Atom::HasSecondValue) => f.write_str("has(Call-Info.entry(2))"),
            Self::Atom(Atom::Dialog) => f.write_str("given(dialog)"),
            Self::Atom(Atom::DialogTag) => f.write_str("given(dialog.local_tag)"),
            Self::Not(inner) => write!(f, "NOT {inner}"),
            Self::And(a, b) => write!(f, "({a} AND {b})"),
            Self::Or(a, b) => write!(f, "({a} OR {b})"),
        }
    }
}

impl Display for Relation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (name, conditions) = match self {
            Self::ExactlyOne(conditions) => ("exactly_one", conditions),
            Self::AtMostOne(conditions) => ("at_most_one", conditions),
            Self::AtLeastOne(conditions) => ("at_least_one", conditions),
            Self::Implies(premise, conclusion) => return write!(f, "{premise} implies {conclusion}"),
        };
        write!(f, "{name}({})", conditions.iter().map(|number| format!("A{number}")).collect::<Vec<_>>().join(", "))
    }
}

impl Display for Row {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (name, value) = match self.about {
            About::Header if self.shape == Shape::Entries => (".entries(\"ipsec-3gpp\")", String::new()),
            About::Address if self.shape == Shape::Entries => ("..spi-c", self.id.to_string()),
            About::Expires if self.shape == Shape::Entries => ("..spi-s", self.id.to_string()),
            About::Header if self.shape == Shape::Copy => ("Contact", "same_as_request".to_string()),
            About::Address if self.shape == Shape::Star => (".addr-spec", "\"*\"".to_string()),
            About::Header => ("Contact", String::new()),
            About::Address => (".addr-spec", format!("\"sip:host{}\"", self.id)),
            About::Expires => (".expires", self.id.to_string()),
            About::Feature(feature) => (".feature-param", format!("\"{feature}\"")),
        };
        let value = match (self.says, self.about) {
            (Says::Present, _) => value,
            (Says::Optional, About::Header) => "optional".to_string(),
            (Says::Optional, _) => format!("optional({value})"),
            (Says::Absent, About::Feature(_)) => format!("without({value})"),
            (Says::Absent, _) => "not_present".to_string(),
        };
        let term = |(term, is_optional): &(Formula, bool)| format!("{term}{}", if *is_optional { "(o)" } else { "" });
        let condition = self.terms.iter().map(term).collect::<Vec<_>>().join(", ");
        let mark = if self.is_override { "override" } else { "" };
        let release = self.release.map_or(String::new(), |number| format!("Rel-{number}"));
        writeln!(f, "| {name} | {mark} {condition} | {value} | {release} | \"{}\" |", self.id)
    }
}
