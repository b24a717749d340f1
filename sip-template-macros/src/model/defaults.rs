//! The rows that every table has without writing them.

use proc_macro2::Span;
use sip_template_syntax::header::Header;
use sip_template_syntax::table::{Fact, HeaderFact};

use super::tree::TreeBuilder;
use super::{Citation, Field, NodeKind, Origin, Presence, Row, RowKey, Subject, fields};
use crate::logic::Dnf;
use crate::parse::{Value, ValueCell, ValueForm, ValueKind};

impl TreeBuilder<'_, '_> {
    /// What holds for every message, unless a row says more: the version, and a Content-Length that is right.
    pub(super) fn add_defaults(&mut self) {
        if self.model.own().is_input_set {
            return;
        }
        let span = Span::call_site().into();
        let cell =
            |kind, text: &str| Some(ValueCell { value: Value { kind, span, text: text.to_string() }, capture: None });
        let length = self.node(None, NodeKind::Header(Header::ContentLength), Header::ContentLength.name());
        let header = Row {
            node: length,
            subject: Subject::Node(Presence::Optional),
            key: RowKey::default(),
            level: self.model.levels.iter().position(|level| !level.is_input_set).unwrap_or(0),
            origin: Origin::Default,
            written: None,
            value: None,
            is_optional: false,
            is_removal: false,
            is_build_only: false,
            is_whole_copy: false,
            is_faulty: false,
            own: Dnf::always(),
            breadth: Dnf::always(),
            owners: Vec::new(),
            citation: Citation { reference: "RFC 3261".to_string(), ..Citation::default() },
            span,
        };
        self.model.add_row(header.clone());
        // A fact about a header is only worth something if the header can be read.
        for fact in self.model.conditions.facts.clone() {
            let Fact::Has(HeaderFact { header: kind, name, .. }) = fact else { continue };
            let node = self.node(None, NodeKind::Header(kind), name);
            if self.model.rows_of(node, &|row| row.origin == Origin::Default).is_empty() {
                self.model.add_row(Row { node, ..header.clone() });
            }
        }
        let mut defaults =
            vec![(length, Field::Value, cell(ValueKind::Form(ValueForm::BodyLength, None), "body_length"))];
        for kind in [NodeKind::RequestLine, NodeKind::StatusLine] {
            let version = cell(ValueKind::Text("SIP/2.0".to_string()), "\"SIP/2.0\"");
            defaults.extend(self.model.child(None, &kind).map(|line| (line, Field::Version, version)));
        }
        for (node, field, value) in defaults {
            let row = Row { node, value, owners: self.model.presence_rows(node), ..header.clone() };
            // A default row has a value and removes nothing, so adding it cannot fail.
            let _ = fields::spec(self.model, node, &field).map(|field| self.add_field_row(row, field));
        }
    }
}
