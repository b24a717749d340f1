//! When each row applies, which row beats which, and that no two tie.

use std::cell::OnceCell;

use sip_template_syntax::header::Header;
use sip_template_syntax::logic::{Bits, Cube, FIRST_TABLE_FACT};
use sip_template_syntax::table::Fact;

use super::Proofs;
use crate::errors::Errors;
use crate::logic::{Dnf, Solver, TooComplex};
use crate::model::{Field, Model, NodeKind, Origin, Presence, Row, RowId, Subject};
use crate::parse::{RowDeclaration, ValueForm};

/// Works out which row wins where and refuses ties. Inherited and default rows that can never win are dropped.
pub fn precedence(model: &mut Model<'_>, errors: &Errors) -> Proofs {
    settle_blank_headers(model);
    let mut solvers: Vec<Solver> =
        (0..model.levels.len()).map(|level| Solver::new(&model.conditions.rules(level))).collect();
    let count = model.rows.len();
    let mut prover = Prover {
        model,
        errors,
        solvers: &solvers,
        applies: vec![Dnf::never(); count],
        declared: vec![Dnf::never(); count],
        breadth: vec![Dnf::never(); count],
        beaten_by: vec![Vec::new(); count],
        is_dead: vec![false; count],
        is_unsound: vec![false; count],
    };
    for group in groups(prover.model) {
        prover.group(&group);
    }
    prover.replace_stand_ins();
    let Prover { applies, beaten_by, is_dead, is_unsound, .. } = prover;
    model.rows.iter_mut().zip(is_unsound).for_each(|(row, is_unsound)| row.is_faulty |= is_unsound);

    let tells_what_is_forbidden = |row: RowId| {
        let data = &model.rows[row];
        applies[row] == Dnf::never() && data.field().is_some() && model.types_forbidden_part(data.node)
    };
    let mut is_kept: Vec<bool> =
        (0..count).map(|row| !is_dead[row] || model.rows[row].is_faulty || tells_what_is_forbidden(row)).collect();
    keep_needed_beaters(model, &beaten_by, &mut is_kept);
    let kept: Vec<RowId> = (0..count).filter(|&row| is_kept[row]).collect();
    let renumbered = model.keep_rows(&kept);
    Proofs {
        solver: solvers.swap_remove(model.own_level()),
        applies: kept.iter().map(|&row| applies[row].clone()).collect(),
        beaten_by: kept
            .iter()
            .map(|&row| beaten_by[row].iter().filter_map(|&beater| renumbered[beater]).collect::<Vec<_>>())
            .collect::<Vec<_>>(),
    }
}

/// Where rows can agree, one that never wins may still be all that beats another, which must not count again.
fn keep_needed_beaters(model: &Model<'_>, beaten_by: &[Vec<RowId>], is_kept: &mut [bool]) {
    let can_agree = |row: RowId| model.rows[row].field().is_none_or(|spec| spec.field.is_additive());
    let mut open: Vec<RowId> = (0..is_kept.len()).filter(|&row| is_kept[row] && can_agree(row)).collect();
    while let Some(row) = open.pop() {
        for &beater in &beaten_by[row] {
            if !is_kept[beater] && !beaten_by[beater].iter().all(|above| beaten_by[row].contains(above)) {
                is_kept[beater] = true;
                open.push(beater);
            }
        }
    }
}

/// The sets of rows that compete, each after those that it stands under.
fn groups(model: &Model<'_>) -> Vec<Vec<RowId>> {
    let mut rows: Vec<_> = (0..model.rows.len()).collect();
    let place = |&row: &RowId| (model.rows[row].node, &model.rows[row].key);
    rows.sort_by_key(place);
    rows.chunk_by(|a, b| place(a) == place(b)).map(<[RowId]>::to_vec).collect()
}

/// A header that every message has is required wherever its row applies. Any other blank header row applies where
/// a row under it does; where only rows that ask for nothing do, it gives way to the inherited rows about
/// the header, so one that has both kinds is split in two.
fn settle_blank_headers(model: &mut Model<'_>) {
    use Header::{CSeq, CallId, From, To, Via};
    for id in model.rows_where(&|row| row.presence() == Some(Presence::IfDemanded)) {
        let (row, node) = (&model.rows[id], &model.nodes[model.rows[id].node]);
        let is_in_every_message = matches!(node.kind, NodeKind::RequestLine | NodeKind::StatusLine)
            || node.parent.is_none() && matches!(node.kind, NodeKind::Header(Via | From | To | CallId | CSeq));
        let under = model.rows_under(id);
        let is_bare = under.iter().all(|&other| model.rows[other].level < row.level) && !row.is_removal;
        let only_builds = !under.is_empty() && under.iter().all(|&other| model.rows[other].is_build_only);
        if is_in_every_message || is_bare {
            model.rows[id].subject = Subject::Node(Presence::Required);
        }
        model.rows[id].is_build_only |= only_builds;
        let (lenient, demanding): (Vec<RowId>, Vec<RowId>) =
            under.iter().partition(|&&it| model.rows[it].allows_absence());
        let row = &model.rows[id];
        let overrules = model
            .presence_rows(row.node)
            .into_iter()
            .any(|other| model.rows[other].level < row.level && model.rows[other].allows_absence());
        if overrules && row.presence() == Some(Presence::IfDemanded) && !lenient.is_empty() && !demanding.is_empty() {
            let twin = model.rows.len();
            model.add_row(Row { origin: Origin::Implied, ..row.clone() });
            for other in lenient {
                model.rows[other].owners.iter_mut().filter(|owner| **owner == id).for_each(|owner| *owner = twin);
            }
        }
    }
}

pub(super) struct Prover<'p, 'd> {
    pub model: &'p Model<'d>,
    pub errors: &'p Errors,
    /// A solver for each level, since a derived template's relations do not reorder the rows of its base.
    solvers: &'p [Solver],
    pub applies: Vec<Dnf>,
    /// When each row applies, before a blank header row is narrowed to the conditions of the rows under it.
    pub declared: Vec<Dnf>,
    /// Each row's Cond cell with those above it. Releases and derived tables do not change which row is narrower.
    breadth: Vec<Dnf>,
    pub beaten_by: Vec<Vec<RowId>>,
    is_dead: Vec<bool>,
    pub is_unsound: Vec<bool>,
}

/// A row's condition in a form that answers most questions about a pair of rows without the solver.
struct Summary {
    /// Each cube of the condition, extended by what the relations force.
    closed: Vec<Cube>,
    example: Option<Bits>,
}

impl Summary {
    fn new(solver: &Solver, when: &Dnf) -> Self {
        Self {
            closed: when.cubes().iter().filter_map(|cube| solver.consequences(*cube)).collect(),
            example: solver.find(&[when], &[]),
        }
    }

    fn excludes(&self, other: &Self) -> bool {
        self.closed.iter().all(|ours| other.closed.iter().all(|theirs| ours.contradicts(theirs)))
    }

    fn implies(&self, own: &Dnf, other: &Dnf, solver: &Solver) -> bool {
        self.example.is_none_or(|example| other.holds(example))
            && (self.closed.iter().all(|ours| other.cubes().iter().any(|theirs| theirs.within(ours)))
                || solver.find(&[own], &[other]).is_none())
    }
}

impl Prover<'_, '_> {
    pub fn solver(&self) -> &Solver {
        &self.solvers[self.model.own_level()]
    }

    fn is_doubtful(&self, row: RowId) -> bool {
        self.model.rows[row].is_faulty || self.is_unsound[row]
    }

    pub fn is_own(&self, row: RowId) -> bool {
        self.model.rows[row].level == self.model.own_level() && self.model.rows[row].origin != Origin::Default
    }

    fn group(&mut self, group: &[RowId]) {
        for &row in group {
            if let Err(error) = self.work_out_when(row) {
                self.errors.add(self.model.span(row), error);
                self.is_unsound[row] = true;
            }
            self.is_unsound[row] |= self.model.rows[row].owners.iter().any(|&owner| self.is_doubtful(owner));
        }
        let summaries: Vec<Summary> =
            group.iter().map(|&row| Summary::new(self.solver(), &self.applies[row])).collect();
        for (&row, summary) in group.iter().zip(&summaries) {
            self.is_dead[row] = summary.example.is_none();
            if self.is_dead[row] {
                self.applies[row] = Dnf::never();
            }
        }
        for &row in group {
            if self.is_wholly_dead(row, group) && self.is_own(row) && !self.is_doubtful(row) {
                self.never_applies(row);
            }
        }
        let rivals = self.rank(group, &summaries);
        if group.iter().any(|&row| self.is_doubtful(row)) || self.model.conditions.is_faulty {
            return;
        }
        for (&row, summary) in group.iter().zip(&summaries) {
            let beaters = self.beaters(row);
            let wins_in_example =
                summary.example.is_some_and(|state| !beaters.iter().any(|beater| beater.holds(state)));
            if !self.is_dead[row] && !wins_in_example && self.solver().find(&[&self.applies[row]], &beaters).is_none() {
                self.is_dead[row] = true;
                if self.is_wholly_dead(row, group) {
                    self.never_wins(row);
                }
            }
        }
        for (a, b) in rivals {
            self.refuse_tie(a, b);
        }
    }

    /// A member `any(…)` that a status calls for only stands in for some member, so a derived template's replace it.
    fn replace_stand_ins(&mut self) {
        let (model, rows) = (self.model, &self.model.rows);
        let facts = model.conditions.facts.iter().zip(FIRST_TABLE_FACT..);
        let statuses = facts.filter(|(fact, _)| matches!(fact, Fact::StatusFrom(_)));
        let statuses = statuses.fold(Bits::NONE, |all, (_, bit)| all.or(Bits::one(bit)));
        let members = model.rows_where(&|row| {
            row.field().is_some_and(|spec| spec.field == Field::Member) && !row.allows_absence() && !row.is_removal
        });
        for &old in &members {
            let is_any = rows[old].value().is_some_and(|value| value.inside(ValueForm::Any).is_some());
            if is_any && self.applies[old].variables().meets(statuses) {
                let is_derived =
                    |new: &&RowId| rows[**new].node == rows[old].node && rows[**new].level > rows[old].level;
                self.beaten_by[old].extend(members.iter().filter(is_derived));
            }
        }
    }

    /// Whether the written row never applies. A cell with `(o)` becomes two rows, and just one of them may be dead.
    fn is_wholly_dead(&self, row: RowId, group: &[RowId]) -> bool {
        let written = |row: RowId| self.model.rows[row].written.map(std::ptr::from_ref);
        self.is_dead[row] && group.iter().all(|&other| self.is_dead[other] || written(other) != written(row))
    }

    pub fn beaters(&self, row: RowId) -> Vec<&Dnf> {
        self.beaten_by[row].iter().map(|&beater| &self.applies[beater]).collect()
    }

    /// A row applies where one of its header rows does and has not been beaten by one that takes the header away.
    fn work_out_when(&mut self, id: RowId) -> Result<(), TooComplex> {
        let (rows, row) = (&self.model.rows, &self.model.rows[id]);
        let mut context =
            if row.owners.is_empty() && self.model.nodes[row.node].parent.is_none() && row.field().is_none() {
                Dnf::always()
            } else {
                Dnf::never()
            };
        let mut above = context.clone();
        for &owner in row.owners.iter().filter(|&&owner| !rows[owner].is_negative()) {
            if rows[owner].level <= row.level {
                above = above.or(&self.breadth[owner]);
            }
            let mut takers = self.beaten_by[owner].iter().filter(|&&beater| rows[beater].is_negative());
            context = context
                .or(&takers
                    .try_fold(self.declared[owner].clone(), |rest, &taker| rest.without(&self.applies[taker]))?);
        }
        self.breadth[id] = above.and(&row.breadth)?;
        self.declared[id] = context.and(&row.own)?;
        self.applies[id] = context.and(&self.narrowed(id, false)?)?;
        Ok(())
    }

    /// The row's own cells, and for a blank header row also those of the rows under it.
    fn narrowed(&self, id: RowId, only_demands: bool) -> Result<Dnf, TooComplex> {
        let row = &self.model.rows[id];
        if row.presence() != Some(Presence::IfDemanded) || row.is_removal {
            return Ok(row.own.clone());
        }
        let mut under = self.model.rows_under(id);
        under.retain(|&other| !(only_demands && self.model.rows[other].allows_absence()));
        row.own.and(
            &under.into_iter().try_fold(Dnf::never(), |all, other| Ok(all.or(&self.narrowed(other, only_demands)?)))?,
        )
    }

    /// Orders every two rows that can apply together, and returns the pairs that have no order.
    fn rank(&mut self, group: &[RowId], summaries: &[Summary]) -> Vec<(RowId, RowId)> {
        let rows = &self.model.rows;
        let breadths: Vec<_> = group.iter().map(|_| OnceCell::new()).collect();
        let mut unordered = Vec::new();
        for (position, &b) in group.iter().enumerate() {
            for (earlier, &a) in group[..position].iter().enumerate() {
                let (older, newer) = if rows[a].level <= rows[b].level { (a, b) } else { (b, a) };
                if summaries[earlier].excludes(&summaries[position]) || self.agree(older, newer) {
                    continue;
                }
                let standing = |row: RowId| {
                    let row = &rows[row];
                    (row.origin != Origin::Default, row.level, !row.is_whole_copy, row.is_override())
                };
                let order = standing(a).cmp(&standing(b)).then_with(|| {
                    let solver = &self.solvers[rows[a].level];
                    let implies = |place: usize, other: RowId| {
                        let breadth = &self.breadth[group[place]];
                        let summary = breadths[place].get_or_init(|| Summary::new(solver, breadth));
                        summary.implies(breadth, &self.breadth[other], solver)
                    };
                    implies(earlier, b).cmp(&implies(position, a))
                });
                match order {
                    std::cmp::Ordering::Greater => self.beaten_by[b].push(a),
                    std::cmp::Ordering::Less => self.beaten_by[a].push(b),
                    std::cmp::Ordering::Equal => unordered.push((a, b)),
                }
            }
        }
        unordered
    }

    /// Whether both rows can count at once. `a` is not of a later level than `b`.
    fn agree(&self, a: RowId, b: RowId) -> bool {
        let (first, second) = (&self.model.rows[a], &self.model.rows[b]);
        if first.origin == Origin::Default || second.origin == Origin::Default {
            return false;
        }
        if first.is_removal || second.is_removal {
            return first.is_removal && second.is_removal;
        }
        let is_derived = first.level < second.level;
        let stops_checking =
            |written: &RowDeclaration| matches!(&written.value, Ok(Some(cell)) if cell.value.is(ValueForm::BuildOnly));
        match (&first.subject, &second.subject) {
            (Subject::Node(_), _) if is_derived && second.written.is_some_and(stops_checking) => false,
            (
                Subject::Node(Presence::Required | Presence::IfDemanded),
                Subject::Node(Presence::Required | Presence::IfDemanded),
            ) => true,
            (Subject::Node(ours), Subject::Node(theirs)) => ours == theirs || is_derived && self.asks_nothing(b),
            (Subject::Field(spec), _) if spec.field.is_additive() => {
                let member = |row: &Row<'_>| {
                    let value = row.value()?;
                    let inner = value.unwrapped(&[ValueForm::Without, ValueForm::Optional]);
                    Some(inner.literal().unwrap_or(&inner.text).to_lowercase())
                };
                let is_same = member(first) == member(second);
                let is_relaxed = is_derived
                    && (second.allows_absence() && !first.allows_absence()
                        || second.is_build_only && !first.is_build_only);
                match (first.is_negative(), second.is_negative()) {
                    (true, true) => true,
                    (false, false) => is_same && !is_relaxed,
                    _ => !is_same,
                }
            }
            _ => false,
        }
    }

    fn asks_nothing(&self, row: RowId) -> bool {
        self.model.rows[row].presence() == Some(Presence::IfDemanded)
            && self.narrowed(row, true).is_ok_and(|when| when == Dnf::never())
    }
}
