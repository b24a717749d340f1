//! One row of the merged table.

use sip_template_syntax::form::Form;

use super::{Field, FieldSpec, NodeId, Presence, RowId, copies, fields};
use crate::errors::SpanRange;
use crate::logic::Dnf;
use crate::parse::{RowDeclaration, ValueCell, ValueForm, ValueKind};

/// What tells the rows of one node apart. Rows with the same key compete.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct RowKey {
    /// The field, with its name in lower case, or `None` for a row about the node as such.
    pub(super) field: Option<Field>,
    /// Which member of a list the row is about.
    pub(super) member: String,
}

#[derive(Clone)]
pub enum Subject {
    /// The row is about the presence of the header, the part or the section itself.
    Node(Presence),
    Field(FieldSpec),
}

/// How a row came to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Written,
    /// The header row that a value on the header's own line stands for, or a second reading of a written one.
    Implied,
    /// A row that every table has unless it says otherwise.
    Default,
}

#[derive(Clone)]
pub struct Row<'d> {
    pub node: NodeId,
    pub subject: Subject,
    pub key: RowKey,
    pub level: usize,
    pub origin: Origin,
    pub written: Option<&'d RowDeclaration>,
    pub value: Option<ValueCell>,
    /// Whether this is the `(o)` part of a field's row.
    pub is_optional: bool,
    pub is_removal: bool,
    pub is_build_only: bool,
    /// Whether the row is one field of a copy of the whole header. Such a row gives way to a row about that field.
    pub is_whole_copy: bool,
    /// Whether a cell had an error, so that nothing can be proved about its group.
    pub is_faulty: bool,
    /// When the row applies by its own Cond and Rel cells, without those of the rows above.
    pub own: Dnf,
    /// The whole Cond cell, `(o)` or not. Of two rows that compete, the one with the narrower `breadth` wins.
    pub breadth: Dnf,
    /// The header rows, or the part rows, that this row stands under.
    pub owners: Vec<RowId>,
    pub citation: Citation,
    pub span: SpanRange,
}

/// What a report cites. A blank cell takes its text from the rows above.
#[derive(Clone, Default)]
pub struct Citation {
    pub condition: String,
    pub release: u8,
    pub reference: String,
}

impl Row<'_> {
    pub fn field(&self) -> Option<&FieldSpec> {
        if let Subject::Field(field) = &self.subject { Some(field) } else { None }
    }

    pub fn presence(&self) -> Option<Presence> {
        if let Subject::Node(presence) = self.subject { Some(presence) } else { None }
    }

    pub fn value(&self) -> Option<&crate::parse::Value> {
        self.value.as_ref().map(|cell| &cell.value)
    }

    pub fn is_override(&self) -> bool {
        self.written.is_some_and(|written| written.is_override)
    }

    /// Whether the row takes something away, with `not_present`, `without(…)` or `removed`.
    pub fn is_negative(&self) -> bool {
        self.is_removal
            || self.presence() == Some(Presence::Forbidden)
            || self
                .value()
                .is_some_and(|value| value.is(ValueForm::NotPresent) || value.inside(ValueForm::Without).is_some())
    }

    /// Whether a message may lack the header or the field of this row.
    pub fn allows_absence(&self) -> bool {
        self.is_negative()
            || self.is_optional
            || self.presence() == Some(Presence::Optional)
            || self
                .value()
                .is_some_and(|value| value.is(ValueForm::Optional) || value.inside(ValueForm::Optional).is_some())
    }

    pub fn has(&self, field: &Field) -> bool {
        self.field().is_some_and(|spec| spec.field == *field)
    }

    /// Whether the row is about the hops of Via after those that have rows.
    pub fn is_further_hops(&self) -> bool {
        self.field().is_some_and(|spec| fields::same_name(&spec.name, "further-hops"))
            && self.value().is_some_and(|value| value.contains(|it| copies::whole_copy(it).is_some()))
    }

    pub fn has_value_type(&self) -> bool {
        self.value().is_some_and(|value| value.contains(|it| matches!(it.kind, ValueKind::Type(..))))
    }

    pub fn form(&self) -> Form {
        self.field().map_or(Form::Content, |field| field.form)
    }
}
