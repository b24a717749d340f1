//! Captures, which a cell writes as `value => name`.

use proc_macro2::Ident;
use sip_template_syntax::form::Form;
use sip_template_syntax::limits;

use super::Resolver;
use crate::errors::Checked;
use crate::model::{Field, Model, RowId};

#[derive(Clone, PartialEq, Eq)]
pub enum CaptureType {
    Text,
    Unquoted,
    Uri,
    Number,
    Bytes,
    /// All values of the header of this name.
    Values(String),
    XmlAttribute,
    XmlContent,
}

pub struct Capture {
    pub name: Ident,
    pub kind: CaptureType,
    pub row: RowId,
    /// Whether a derived template has given the name to a capture of its own.
    pub is_shadowed: bool,
}

impl Capture {
    /// The name that the capture goes by at run time. One that is shadowed has that of its template in front.
    pub fn title(&self, model: &Model<'_>) -> String {
        let (template, name) = (&model.levels[model.rows[self.row].level].name, &self.name);
        if self.is_shadowed { format!("{template}::{name}") } else { name.to_string() }
    }
}

impl Resolver<'_, '_> {
    pub(super) fn capture_type(&self) -> CaptureType {
        match (self.form, self.field) {
            (Form::Uri | Form::RequestUri, _) => CaptureType::Uri,
            (Form::Number(_) | Form::StatusCode, _) => CaptureType::Number,
            (Form::Content, _) => CaptureType::Bytes,
            (Form::Sequence(_), _) => CaptureType::Values(self.model.nodes[self.node()].name.clone()),
            (Form::DisplayName | Form::Parameter, _) | (_, Field::Parameter(_) | Field::Feature) => {
                CaptureType::Unquoted
            }
            _ => CaptureType::Text,
        }
    }

    /// The capture's number. Rows that are alternatives may share a capture.
    pub(super) fn capture(&self, name: &Ident, kind: CaptureType) -> Checked<u8> {
        let (rows, mut captures) = (&self.model.rows, self.shared.captures.borrow_mut());
        let place = |row: RowId| (rows[row].node, &rows[row].key);
        let is_namesake = |known: &Capture| known.name == *name;
        let is_same = |known: &Capture| is_namesake(known) && known.kind == kind && place(known.row) == place(self.row);
        if let Some(number) = captures.iter().position(is_same) {
            return Ok(number as u8);
        }
        let mut is_shadowed = false;
        for known in captures.iter_mut().filter(|known| is_namesake(known)) {
            let other = &rows[known.row];
            if other.level == self.level() {
                let title = self.model.title(other.node, other.field());
                return self
                    .errors
                    .fail(name, format!("`{name}` captures {title} already; give this capture another name"));
            }
            known.is_shadowed |= other.level < self.level();
            is_shadowed |= other.level > self.level();
        }
        if captures.len() == limits::CAPTURES {
            return self.errors.fail(name, format!("a template has at most {} captures", limits::CAPTURES));
        }
        captures.push(Capture { name: name.clone(), kind, row: self.row, is_shadowed });
        Ok(captures.len() as u8 - 1)
    }
}
