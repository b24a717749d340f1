//! Placing each row under its header.

mod applicability;
mod names;
mod rows;

use self::applicability::Applicability;

use super::{Field, FieldSpec, Model, NodeId, NodeKind, Origin, Presence, Row, RowId, RowKey, Subject};
use crate::errors::{Checked, Errors, Reported};
use crate::logic::Dnf;
use crate::parse::RowDeclaration;

/// What a row's name stands for.
#[derive(Clone)]
enum Target {
    Node(NodeId),
    Field(NodeId, FieldSpec),
}

/// The latest name at one depth of dots, with the consecutive rows about that name, under which deeper rows stand.
struct OpenName {
    target: Checked<Target>,
    run: Vec<RowId>,
}

pub(super) struct TreeBuilder<'g, 'd> {
    pub model: &'g mut Model<'d>,
    pub errors: &'g Errors,
    pub level: usize,
    open: Vec<OpenName>,
    pub removed: Vec<RowId>,
    /// Whether the levels below this one may lack a row through an error.
    pub has_doubtful_base: bool,
}

pub(super) fn build_tree(model: &mut Model<'_>, has_broken_base: bool, errors: &Errors) {
    let mut builder =
        TreeBuilder { model, errors, level: 0, open: Vec::new(), removed: Vec::new(), has_doubtful_base: false };
    for (level, declaration) in builder.model.levels.iter().enumerate() {
        (builder.level, builder.open) = (level, Vec::new());
        builder.has_doubtful_base = has_broken_base && level > 0;
        for (number, written) in declaration.rows.iter().enumerate() {
            builder.model.has_lost_rows |= builder.place(written, &declaration.rows[number + 1..]).is_err();
        }
        builder.adopt_inherited_rows();
    }
    builder.add_defaults();
    let TreeBuilder { model, removed, .. } = builder;
    let mut order: Vec<RowId> = (0..model.rows.len()).filter(|row| !removed.contains(row)).collect();
    order.sort_by_key(|&row| {
        let row = &model.rows[row];
        let mut path: Vec<NodeId> = model.lineage(row.node).collect();
        path.reverse();
        path.extend(row.has(&Field::Content).then_some(NodeId::MAX));
        (model.nodes[path[0]].kind == NodeKind::Body, path)
    });
    model.keep_rows(&order);
}

impl<'d> TreeBuilder<'_, 'd> {
    fn place(&mut self, written: &'d RowDeclaration, following: &[RowDeclaration]) -> Checked<()> {
        if let Some(depth) = written.lost_at {
            self.open(depth, Err(Reported));
        } else if let Some(name) = &written.name {
            self.open_name(name);
        }
        let Some(open) = self.open.last() else { return self.errors.fail(written.span, "the first row needs a name") };
        let (target, depth) = (open.target.clone()?, self.open.len() - 1);
        let owners = depth.checked_sub(1).map_or(Vec::new(), |above| self.open[above].run.clone());
        let (Target::Node(node) | Target::Field(node, _)) = target;
        if matches!(target, Target::Node(_)) {
            self.look_for_parameter_rows(node, depth, following);
        }
        let applicability = self.applicability(written, node);
        let is_faulty = applicability.is_err() || written.value.is_err() || written.release.is_err();
        let Applicability { parts, breadth } = applicability.unwrap_or_else(|_| Applicability::plain(Dnf::always()));
        for (own, is_optional) in parts {
            let row = Row {
                node,
                subject: Subject::Node(Presence::Required),
                key: RowKey::default(),
                level: self.level,
                origin: Origin::Written,
                written: Some(written),
                value: written.value.clone().ok().flatten(),
                is_optional,
                is_removal: false,
                is_build_only: false,
                is_whole_copy: false,
                is_faulty,
                own,
                breadth: breadth.clone(),
                owners: owners.clone(),
                citation: self.citation(written, &owners, depth),
                span: written.span,
            };
            match &target {
                Target::Node(_) => self.add_node_row(row, depth)?,
                Target::Field(_, field) => self.add_field_row(row, field.clone())?,
            }
        }
        Ok(())
    }
}
