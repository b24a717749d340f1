//! What a table means, worked out one state at a time. It shares no code with the prover.

use std::collections::BTreeSet;

use super::generate::{About, Atom, Formula, Relation, Row, Says, Shape, TRYING, Table};

#[derive(Clone, Copy, Debug, Default)]
pub struct State {
    /// The conditions that hold, as bits.
    pub selection: u32,
    pub is_udp: bool,
    pub request: Option<&'static str>,
    pub body: Option<&'static str>,
    pub status: u16,
    /// How many values Call-Info has, and whether one of them has a purpose.
    pub call_info: (u8, bool),
    /// Whether the dialog has a tag, if there is a dialog.
    pub dialog: Option<bool>,
    pub release: u8,
}

impl State {
    fn holds(&self, formula: &Formula) -> bool {
        match formula {
            Formula::Atom(Atom::Condition(number)) => self.selection >> number & 1 == 1,
            Formula::Atom(Atom::Udp) => self.is_udp,
            Formula::Atom(Atom::Tcp) => !self.is_udp,
            Formula::Atom(Atom::ToInvite) => self.request == Some("INVITE"),
            Formula::Atom(Atom::ToBye) => self.request == Some("BYE"),
            Formula::Atom(Atom::Body) => self.body.is_some(),
            Formula::Atom(Atom::SdpBody) => self.body == Some("application/sdp"),
            Formula::Atom(Atom::Status(ranges)) => ranges.iter().any(|it| (it.0..=it.1).contains(&self.status)),
            Formula::Atom(Atom::HasHeader) => self.call_info.0 > 0,
            Formula::Atom(Atom::HasParameter) => self.call_info.1,
            Formula::Atom(Atom::HasSecondValue) => self.call_info.0 > 1,
            Formula::Atom(Atom::Dialog) => self.dialog.is_some(),
            Formula::Atom(Atom::DialogTag) => self.dialog == Some(true),
            Formula::Not(inner) => !self.holds(inner),
            Formula::And(a, b) => self.holds(a) && self.holds(b),
            Formula::Or(a, b) => self.holds(a) || self.holds(b),
        }
    }

    fn meets_condition(&self, row: &Row) -> bool {
        row.terms.is_empty() || row.terms.iter().any(|(term, _)| self.holds(term))
    }

    fn meets_cells(&self, row: &Row) -> bool {
        self.meets_condition(row) && row.release.is_none_or(|release| self.release >= release)
    }

    /// A row is optional where only its `(o)` alternatives hold.
    fn says(&self, row: &Row) -> Says {
        let is_demand =
            row.terms.is_empty() || row.terms.iter().any(|(term, is_option)| !is_option && self.holds(term));
        if is_demand { row.says } else { Says::Optional }
    }
}

pub fn legal_selections<'r>(conditions: usize, relations: impl Iterator<Item = &'r Relation> + Clone) -> Vec<u32> {
    let keeps = |selection: u32, relation: &Relation| {
        let state = State { selection, ..State::default() };
        let count = |among: &[usize]| among.iter().filter(|&number| selection >> number & 1 == 1).count();
        match relation {
            Relation::ExactlyOne(among) => count(among) == 1,
            Relation::AtMostOne(among) => count(among) <= 1,
            Relation::AtLeastOne(among) => count(among) >= 1,
            Relation::Implies(premise, conclusion) => !state.holds(premise) || state.holds(conclusion),
        }
    };
    (0..1 << conditions).filter(|&selection| relations.clone().all(|relation| keeps(selection, relation))).collect()
}

/// Every legal state under the relations up to a level.
fn states(table: &Table, level: usize) -> Vec<State> {
    let plain = State::default();
    let facts = match () {
        () if table.has_fact(Atom::Udp) => vec![plain, State { is_udp: true, ..plain }],
        () if table.has_fact(Atom::ToBye) => {
            [None, Some("INVITE"), Some("BYE")].map(|request| State { request, ..plain }).to_vec()
        }
        () if table.has_fact(Atom::Body) => {
            [None, Some("text/plain"), Some("application/sdp")].map(|body| State { body, ..plain }).to_vec()
        }
        () if table.has_fact(TRYING) => [100, 101, 180, 199, 200, 300].map(|status| State { status, ..plain }).to_vec(),
        () if table.has_fact(Atom::HasHeader) => {
            let values = [(0, false), (1, false), (1, true), (2, false), (2, true)];
            values.map(|call_info| State { call_info, ..plain }).to_vec()
        }
        () if table.has_fact(Atom::Dialog) => {
            [None, Some(false), Some(true)].map(|dialog| State { dialog, ..plain }).to_vec()
        }
        () => vec![plain],
    };
    let mut states = Vec::new();
    for selection in legal_selections(table.conditions, table.relations[..=level].iter().flatten()) {
        for facts in &facts {
            states.extend([9, 10, 14].map(|release| State { selection, release, ..*facts }));
        }
    }
    states
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Defect {
    Contradiction,
    NeverApplies,
    NeverWins,
    Tie,
    Gap,
    /// `Contact: *` with another field.
    CrowdedStar,
}

/// What a row that applies asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Claim {
    Required,
    Forbidden,
    Optional,
    /// A header with a blank condition, under which only rows apply that need no value.
    Nothing,
}

pub struct Oracle<'t> {
    table: &'t Table,
    pub states: Vec<State>,
    /// Whether the first row's condition is strictly narrower than the second's.
    is_narrower: Vec<Vec<bool>>,
}

impl<'t> Oracle<'t> {
    pub fn new(table: &'t Table) -> Self {
        let by_level: Vec<Vec<State>> = (0..table.relations.len()).map(|level| states(table, level)).collect();
        let mut oracle = Self { table, states: by_level[by_level.len() - 1].clone(), is_narrower: Vec::new() };
        let covers = |row: &Row, state: &State| {
            let is_above = |header: &Row| header.level == row.level && state.meets_condition(header);
            state.meets_condition(row) && (row.about == About::Header || oracle.headers_that_allow().any(is_above))
        };
        let implies = |a: &Row, b: &Row| by_level[a.level].iter().all(|state| !covers(a, state) || covers(b, state));
        let narrower = |a: &Row, b: &Row| a.level == b.level && a.about == b.about && implies(a, b) && !implies(b, a);
        oracle.is_narrower = table.rows.iter().map(|a| table.rows.iter().map(|b| narrower(a, b)).collect()).collect();
        oracle
    }

    fn headers_that_allow(&self) -> impl Iterator<Item = &'t Row> + use<'t> {
        self.table.rows.iter().filter(|row| row.about == About::Header && row.says != Says::Absent)
    }

    fn fields_of(&self, level: usize) -> impl Iterator<Item = &'t Row> + use<'t> {
        self.table.rows.iter().filter(move |row| row.about != About::Header && row.level == level)
    }

    /// A copy is a value, and `entries("…")` demands one entry whatever stands under it.
    pub fn is_blank_header(&self, row: &Row) -> bool {
        let is_blank = row.about == About::Header && row.terms.is_empty() && row.says == Says::Present;
        is_blank && row.shape == Shape::Plain && self.fields_of(row.level).next().is_some()
    }

    fn outranks(&self, a: &Row, b: &Row) -> bool {
        let [ours, theirs] = [a, b].map(|row| (row.level, !row.is_copied_address(), row.is_override));
        ours > theirs || ours == theirs && self.is_narrower[a.id][b.id]
    }

    /// A field stands under the header rows of its own table, and under a later table's if that has no fields.
    fn is_under_header(&self, field: &Row, state: &State) -> bool {
        let owns = |header: &&Row| {
            header.level == field.level || header.level > field.level && self.fields_of(header.level).next().is_none()
        };
        let is_forbidden = |header: &Row| {
            let forbids = |row: &&Row| row.about == About::Header && row.says == Says::Absent && state.meets_cells(row);
            self.table.rows.iter().filter(forbids).any(|row| self.outranks(row, header))
        };
        self.headers_that_allow().filter(owns).any(|header| state.meets_cells(header) && !is_forbidden(header))
    }

    fn claim(&self, row: &Row, state: &State) -> Option<Claim> {
        if !state.meets_cells(row) || row.about != About::Header && !self.is_under_header(row, state) {
            return None;
        }
        if self.is_blank_header(row) {
            let under = self.fields_of(row.level).filter(|field| state.meets_cells(field));
            return under
                .map(|it| if state.says(it) == Says::Present { Claim::Required } else { Claim::Nothing })
                .min();
        }
        Some(match state.says(row) {
            Says::Present => Claim::Required,
            Says::Optional => Claim::Optional,
            Says::Absent => Claim::Forbidden,
        })
    }

    /// Whether only one of two rows that apply can count.
    fn compete(a: (&Row, Claim), b: (&Row, Claim)) -> bool {
        let ((older, old), (newer, new)) = if a.0.level <= b.0.level { (a, b) } else { (b, a) };
        let is_derived = older.level < newer.level;
        older.id != newer.id
            && older.about == newer.about
            && match (older.about, old, new) {
                (About::Header, Claim::Required | Claim::Nothing, Claim::Required | Claim::Nothing) => false,
                (About::Header, _, Claim::Nothing) => !is_derived,
                (About::Feature(_), Claim::Required, Claim::Optional) => is_derived,
                (About::Feature(_), Claim::Optional, Claim::Required) => false,
                (About::Header | About::Feature(_), ..) => old != new,
                (About::Address | About::Expires, ..) => true,
            }
    }

    fn applying(&self, state: &State) -> Vec<(&'t Row, Claim)> {
        self.table.rows.iter().filter_map(|row| Some((row, self.claim(row, state)?))).collect()
    }

    pub fn winners(&self, state: &State) -> Vec<(&'t Row, Claim)> {
        let applying = self.applying(state);
        let is_beaten =
            |ours| applying.iter().any(|&theirs| Self::compete(ours, theirs) && self.outranks(theirs.0, ours.0));
        applying.iter().copied().filter(|&row| !is_beaten(row)).collect()
    }

    /// Each defect of the last level, a tie or a gap with every selection that reaches it.
    pub fn defects(&self) -> BTreeSet<(Defect, u32)> {
        let level = self.table.relations.len() - 1;
        let can_hold = |number| self.states.iter().any(|state| state.selection >> number & 1 == 1);
        if self.states.is_empty() || level == 0 && !(0..self.table.conditions).all(can_hold) {
            return BTreeSet::from([(Defect::Contradiction, 0)]);
        }
        let (mut defects, mut applied, mut won) = (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
        for state in &self.states {
            let winners = self.winners(state);
            applied.extend(self.applying(state).iter().map(|(row, _)| row.id));
            won.extend(winners.iter().map(|(row, _)| row.id));
            if winners.iter().any(|&a| winners.iter().any(|&b| Self::compete(a, b))) {
                defects.insert((Defect::Tie, state.selection));
            }
            let demands =
                || winners.iter().filter(|(row, claim)| *claim == Claim::Required && !self.is_blank_header(row));
            // An entry's main value is in its name.
            let has_main = self.table.shape == Shape::Entries || demands().any(|(row, _)| row.about == About::Address);
            if demands().next().is_some() && !has_main {
                defects.insert((Defect::Gap, state.selection));
            }
            let has_other_field = demands().any(|(row, _)| matches!(row.about, About::Expires | About::Feature(_)));
            if has_other_field && winners.iter().any(|(row, _)| row.shape == Shape::Star) {
                defects.insert((Defect::CrowdedStar, 0));
            }
        }
        // A copy leaves out the fields that have rows, so it need not win.
        let written = self.table.rows.iter().filter(|row| !row.is_copied_address());
        for row in written.filter(|row| row.level == level && !won.contains(&row.id)) {
            if applied.contains(&row.id) {
                defects.insert((Defect::NeverWins, 0));
            } else if !self.is_blank_header(row) {
                defects.insert((Defect::NeverApplies, 0));
            }
        }
        defects
    }
}
