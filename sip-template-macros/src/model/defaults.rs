//! The rows that every table has without writing them.

use proc_macro2::Span;
use sip_template_syntax::header::Header;

use super::tree::Grower;
use super::{Citation, Field, NodeKind, Origin, Presence, Row, Subject, fields};
use crate::list::List;
use crate::parse::{Value, ValueCell, ValueKind};
use crate::prove::Dnf;

impl Grower<'_, '_> {
    /// What holds for every message, unless a row says more: the version, and a Content-Length that is right.
    pub(super) fn add_defaults(&mut self) {
        if self.model.own().is_input_set {
            return;
        }
        let spot = Span::call_site().into();
        let cell =
            |kind, text: &str| Some(ValueCell { value: Value { kind, spot, text: text.to_string() }, capture: None });
        let length = self.node(None, NodeKind::Header(Header::ContentLength), Header::ContentLength.name());
        let header = Row {
            node: length,
            subject: Subject::Node(Presence::Optional),
            key: String::new(),
            level: self.model.levels.iter().position(|level| !level.is_input_set).unwrap_or(0),
            origin: Origin::Default,
            written: None,
            value: None,
            is_optional: false,
            is_removal: false,
            is_build_only: false,
            is_faulty: false,
            own: Dnf::always(),
            breadth: Dnf::always(),
            owners: Vec::new(),
            citation: Citation { reference: "RFC 3261".to_string(), ..Citation::default() },
            spot,
        };
        self.model.add_row(header.clone());
        let mut defaults =
            vec![(length, Field::Slot(0), cell(ValueKind::Word("body_length".to_string(), None), "body_length"))];
        for (kind, slot) in [(NodeKind::RequestLine, 2), (NodeKind::StatusLine, 0)] {
            let version = cell(ValueKind::Text("SIP/2.0".to_string()), "\"SIP/2.0\"");
            defaults.push_all(self.model.child(None, &kind).map(|line| (line, Field::Slot(slot), version)));
        }
        for (node, field, value) in defaults {
            let row = Row { node, value, owners: self.model.presence_rows(node), ..header.clone() };
            // A default row has a value and removes nothing, so adding it cannot fail.
            let _ = fields::spec(self.model, node, &field).map(|field| self.add_field_row(row, field));
        }
    }
}
