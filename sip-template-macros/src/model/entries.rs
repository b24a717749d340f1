//! What the rows under a header with several values are about: the whole list, one value, or all of one kind.

use sip_template_syntax::element;
use sip_template_syntax::form::Form;
use sip_template_syntax::header::{Count, Grammar, Header};
use sip_template_syntax::table::{DialogText, Kind};

use super::catalog::header_catalog;
use super::tree::TreeBuilder;
use super::{Field, FieldSpec, NodeId, NodeKind, fields};
use crate::errors::Checked;
use crate::parse::{NameCell, RowDeclaration, Value, ValueForm, ValueKind};

impl TreeBuilder<'_, '_> {
    /// Notes whether rows about parameters follow the row of a header. That decides what its main value means.
    pub(super) fn look_for_parameter_rows(&mut self, node: NodeId, depth: usize, following: &[RowDeclaration]) {
        let NodeKind::Header(header) = self.model.nodes[node].kind else { return };
        let catalog = header_catalog(header, true);
        let of_one_value = catalog.fields.iter().skip(1).flat_map(|(names, ..)| *names);
        let is_about_one_value = |name: &&NameCell| {
            name.is_quoted
                || of_one_value.clone().chain(&["addr-spec"]).any(|known| fields::same_name(known, &name.text))
        };
        let under = following.iter().filter_map(|row| row.name.as_ref()).take_while(|name| name.depth > depth);
        let has_them = under.filter(|name| name.depth == depth + 1).any(|name| is_about_one_value(&name));
        self.model.nodes[node].has_parameter_rows |= has_them;
    }

    /// The kind and the name of the node for `.entry(2)` or `.entries("ipsec-3gpp")`.
    pub(super) fn entry_node(&self, parent: NodeId, header: Header, name: &NameCell) -> Checked<(NodeKind, String)> {
        let (title, argument) = (self.model.title(parent, None), name.argument.as_deref().unwrap_or_default());
        let refuse = |message: String| self.errors.fail(name.span, message);
        if !fields::has_entries(header) {
            let why = if header.grammar() == Grammar::Opaque { "is read as text" } else { "has only one value" };
            return refuse(format!("{title} {why}, so it has no entries; put the rows right under it"));
        } else if name.text == "entry" {
            return match argument.parse() {
                Ok(number @ 1..) => Ok((NodeKind::Entry(number), format!("entry{number}"))),
                _ => refuse("entries are numbered from 1, as in `.entry(2)`; `.entries(\"name\")` takes a name".into()),
            };
        }
        use Grammar::*;
        let grammar = match header.grammar() {
            Credentials => Token,
            grammar @ (TokenWithParameters | TokenOrQuoted | Package | MediaType | Token | Method | Service) => grammar,
            _ => {
                return refuse(format!(
                    "no name tells the values of {title} apart; write `.entry(1)` for one of them, or `every(…)` in a value for all"
                ));
            }
        };
        let Ok(main_value) = syn::parse_str::<syn::LitStr>(argument).map(|literal| literal.value()) else {
            return refuse(format!("the main value stands in quotes: `.entries(\"{argument}\")`"));
        };
        match element::parse(grammar, main_value.as_bytes()) {
            Ok(parsed) if parsed.value == main_value.as_bytes() => Ok((NodeKind::Entries, main_value)),
            Ok(_) => refuse("`entries` takes the main value alone; give each parameter a row under it".into()),
            Err(flaw) => refuse(format!("`{}` is not valid for {title}: {}", main_value.escape_debug(), flaw.kind)),
        }
    }

    /// The field for a value on a header's own line that is a list, where the header's main field is one value.
    pub(super) fn list_field(&self, node: NodeId, value: &Value) -> Option<FieldSpec> {
        let NodeKind::Header(header) = self.model.nodes[node].kind else { return None };
        let is_list_input = |value: &Value| {
            let ValueKind::Name(name) = &value.kind else { return false };
            let input = self.model.inputs.seen_from(self.level).find(name);
            input.is_some_and(|(_, input)| matches!(input.kind, Kind::Uris | Kind::Routes))
        };
        let is_list = match header.grammar() {
            Grammar::Credentials => matches!(value.kind, ValueKind::DialogText(DialogText::InviteCredentials)),
            _ if !header.count().is_list() || header.count() == Count::Sequence => false,
            // `one_of(uris)` and a value type take a list to judge one address by.
            _ => match &value.kind {
                ValueKind::Form(ValueForm::Any | ValueForm::Optional | ValueForm::BuildOnly, Some(inner)) => {
                    return inner.iter().find_map(|inner| self.list_field(node, inner));
                }
                _ => is_list_input(value),
            },
        };
        let form = Form::Sequence(header.grammar());
        is_list.then(|| FieldSpec { name: "list".to_string(), field: Field::Sequence, form, is_main: true })
    }
}
