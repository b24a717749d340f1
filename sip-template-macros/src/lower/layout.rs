//! What the builder must know to choose its rows and to frame its body.

use sip_template_syntax::header::Header;
use sip_template_syntax::logic::{self, Bits};
use sip_template_syntax::table::{BuildLayout, Container, OptionalRow, PartLayout, Place, Sibling, Source};

use super::plan::Planner;
use super::row_set;
use crate::keep::{keep_all, keep_str};
use crate::model::values::{Step, inputs_of};
use crate::model::{NodeId, NodeKind, RowId};

impl Planner<'_, '_> {
    pub(super) fn layout(&self, siblings: Vec<Sibling>) -> BuildLayout {
        let model = self.model;
        let part = |part| PartLayout {
            presence: row_set(&self.present(part)),
            container: self.container(Some(part)),
            has_plain_headers: self.has_plain_headers(part),
        };
        let optional = model.rows_where(&|row| row.allows_absence() && !row.is_negative());
        BuildLayout {
            needs_transport: (0..model.rows.len()).any(|row| self.depends_on_transport(row)),
            body: self.container(None),
            copied_body: keep_all((0..model.rows.len()).filter_map(|row| self.copied_body(row))),
            parts: keep_all(model.parts().into_iter().map(part)),
            optional: keep_all(optional.into_iter().filter_map(|row| self.optional(row))),
            siblings: keep_all(siblings),
        }
    }

    fn has_plain_headers(&self, part: NodeId) -> bool {
        let model = self.model;
        let rows =
            model.rows_where(&|row| model.header(row.node).is_some() && model.enclosing_part(row.node) == Some(part));
        let mut steps = rows.into_iter().flat_map(|row| self.values.steps(row).unwrap_or_default());
        steps.all(|step| matches!(step, Step::Text(_) | Step::Id(_)))
    }

    fn copied_body(&self, row: RowId) -> Option<(u16, &'static Place)> {
        let is_about_body = self.model.nodes[self.model.rows[row].node].kind == NodeKind::Body;
        match self.values.steps(row)? {
            [Step::Put(Source::Verbatim(place), ..)] if is_about_body => Some((row as u16, place)),
            _ => None,
        }
    }

    /// Content-Length does not count, since it is written whatever its rows say.
    fn depends_on_transport(&self, row: RowId) -> bool {
        let transports = Bits::one(logic::UDP).or(Bits::one(logic::TCP));
        self.model.nodes[self.model.rows[row].node].kind != NodeKind::Header(Header::ContentLength)
            && self.proofs.applies[row].variables().meets(transports)
            && self.proofs.solver.find(&[], &[&self.proofs.applies[row]]).is_some()
    }

    fn container(&self, part: Option<NodeId>) -> Container {
        let model = self.model;
        let mut content_types = model.header_rows(part, Header::ContentType);
        content_types.retain(|&row| self.values.steps(row).is_some());
        let multiparts = content_types.iter().filter_map(|&row| {
            let boundary = self.values.rows[row].as_ref()?.properties.multipart.as_ref()?;
            Some((row as u16, boundary.as_ref().map(keep_str)))
        });
        let holder = part.or(model.child(None, &NodeKind::Body));
        let children = model.parts().into_iter().filter(|&child| model.nodes[child].parent == holder);
        Container {
            content_types: row_set(&content_types),
            multiparts: keep_all(multiparts),
            children: children.fold(0, |bits, child| bits | 1 << model.part_number(child)),
        }
    }

    fn optional(&self, id: RowId) -> Option<OptionalRow> {
        let (model, row) = (self.model, &self.model.rows[id]);
        if model.nodes[row.node].kind == NodeKind::Header(Header::ContentLength) {
            return None;
        }
        let members = match row.presence() {
            Some(_) => model.rows_where(&|other| model.lineage(other.node).any(|node| node == row.node)),
            None => vec![id],
        };
        let members = members.into_iter().map(|member| {
            let is_extra = member != id && model.rows[member].allows_absence();
            (member as u16, keep_all(self.values.steps(member).filter(|_| !is_extra).map_or(Vec::new(), inputs_of)))
        });
        let leads_here = |link: &RowId| {
            row.presence().is_some()
                && self.values.rows[*link].as_ref().is_some_and(|it| it.properties.named_parts.contains(&row.node))
        };
        let links: Vec<RowId> = (0..model.rows.len()).filter(leads_here).collect();
        Some(OptionalRow { row: id as u16, members: keep_all(members), links: row_set(&links) })
    }
}
