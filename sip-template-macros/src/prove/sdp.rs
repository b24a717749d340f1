//! Proves that a part has content, and that the SDP rows which the builder writes give a whole description.

use super::completeness::{CompletenessProver, Context};
use crate::model::values::has_whole_sdp;
use crate::model::{Field, NodeId, NodeKind, Row, RowId};

/// The text of an SDP row that demands a line.
fn line<'r>(row: &'r Row<'_>) -> &'r str {
    row.value().and_then(|value| value.literal()).unwrap_or_default()
}

impl CompletenessProver<'_, '_> {
    /// `instead` are the rows that make the part a multipart, whose content is its parts.
    pub fn content(&self, part: NodeId, context: Context<'_>, mut instead: Vec<RowId>) {
        let model = self.model;
        let is_section = |node: NodeId| {
            model.nodes[node].parent == Some(part)
                && matches!(model.nodes[node].kind, NodeKind::Session | NodeKind::Media)
        };
        let sections = model.rows_where(&|row| is_section(row.node) && row.presence().is_some() && !row.is_negative());
        if has_whole_sdp(model, self.values, part) {
            self.description(part, &sections);
            instead.extend(sections);
        } else if !sections.is_empty() && model.field_rows(part, &Field::Content).is_empty() {
            self.errors.add(self.span_of(part), "these SDP rows do not say enough to write a description. Give the v=, o=, s=, t= and m= lines with something to write for each hole, as in `{any(port)}`, or add a `..content` row");
            return;
        }
        self.need(context, part, &Field::Content, &instead);
    }

    fn description(&self, part: NodeId, sections: &[RowId]) {
        let model = self.model;
        let session = model.child(Some(part), &NodeKind::Session);
        let lines = |start: &str, media: Option<NodeId>| {
            model.rows_where(&|row| [session, media].contains(&Some(row.node)) && line(row).starts_with(start))
        };
        let lacks = |node: NodeId, under: &[RowId], rows: &[RowId], what: &str| {
            let gap = self.gap(Context::Under(under), rows, &|row| !model.rows[row].allows_absence());
            gap.map(|selection| {
                self.errors.add(self.span_of(node), format!(
                "{} has no {what}{selection}, so the builder cannot write a valid description. Add a row for that case",
                model.title(node, None)
            ))
            })
        };
        let session = session.unwrap_or(part);
        ["v=", "o=", "s=", "t="]
            .into_iter()
            .find_map(|start| lacks(session, sections, &lines(start, None), &format!("{start} line")));
        for media in model.children(Some(part)).filter(|&node| model.nodes[node].kind == NodeKind::Media) {
            let written = model.rows_where(&|row| row.node == media && row.field().is_some() && !row.is_negative());
            let heads = model.field_rows(media, &Field::MediaLine);
            let bare: Vec<RowId> = heads.iter().copied().filter(|&row| !self.has_formats(row)).collect();
            let payloads = model.rows_where(&|row| row.node == media && is_payload(row));
            let _ = lacks(media, &written, &heads, "m= line")
                .or_else(|| lacks(media, &bare, &payloads, "format and no `payload(name)`"))
                .or_else(|| lacks(media, &heads, &lines("c=", Some(media)), "c= line, of its own or of the session"));
        }
    }

    fn has_formats(&self, row: RowId) -> bool {
        self.values.rows[row].as_ref().is_none_or(|resolved| resolved.properties.has_formats)
    }

    /// A format is known by its `rtpmap`, so without one nothing would be forbidden.
    pub fn forbidden_payloads_have_names(&self) {
        let model = self.model;
        for row in model.rows_where(&|row| is_payload(row) && row.is_negative() && !row.is_removal) {
            let Some(Field::Payload(name)) = model.rows[row].field().map(|spec| &spec.field) else { continue };
            let start = format!("a=rtpmap:{{{name}}} ");
            let maps = model.rows_where(&|it| it.node == model.rows[row].node && line(it).starts_with(&start));
            if let Some(selection) = self.gap(Context::Under(&[row]), &maps, &|it| !model.rows[it].allows_absence()) {
                self.errors.add(
                    model.span(row),
                    format!("nothing tells which format this forbids{selection}; add the line \"{start}name/rate\""),
                );
            }
        }
    }
}

fn is_payload(row: &Row<'_>) -> bool {
    row.field().is_some_and(|spec| matches!(spec.field, Field::Payload(_)))
}
