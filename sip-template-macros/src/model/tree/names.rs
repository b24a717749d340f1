//! From a row's name to the node or the field that it is about.

use sip_template_syntax::chars::TOKEN;
use sip_template_syntax::header::Header;
use sip_template_syntax::limits;

use crate::errors::{Checked, Reported, did_you_mean};
use crate::model::{NodeId, NodeKind, fields};
use crate::parse::NameCell;

use super::{OpenName, Target, TreeBuilder};

impl TreeBuilder<'_, '_> {
    pub(super) fn open_name(&mut self, name: &NameCell) {
        if let Some(owner) = self.owner_of_undotted(name) {
            let (text, title) = (&name.text, self.model.title(owner, None));
            let error =
                self.errors.fail(name.span, format!("`{text}` is a field of {title}; write `.{text}` with a dot"));
            return self.open(1, error);
        }
        let target = match name.depth.checked_sub(1).map(|above| self.open.get(above).map(|open| open.target.clone())) {
            None => self.top_node(name).map(Target::Node),
            Some(Some(Ok(Target::Node(parent)))) => self.inner_target(parent, name),
            Some(Some(Err(reported))) => Err(reported),
            Some(None) if self.open.last().is_some_and(|open| open.target.is_err()) => Err(Reported),
            Some(Some(Ok(Target::Field(..))) | None) => self.errors.fail(
                name.span,
                "nothing above has rows under it at this depth; take a dot off, or add the header's row",
            ),
        };
        let is_same_node =
            |open: &OpenName| matches!((&open.target, &target), (Ok(Target::Node(a)), Ok(Target::Node(b))) if a == b);
        if self.open.len() != name.depth + 1 || !self.open.last().is_some_and(is_same_node) {
            self.open(name.depth, target);
        }
    }

    /// The header above, if the name is no header's and one of that header's fields has it.
    fn owner_of_undotted(&self, name: &NameCell) -> Option<NodeId> {
        let Ok(Target::Node(above)) = self.open.first()?.target else { return None };
        let is_header = name.depth > 0 || Header::named(name.text.as_bytes()) != Header::Extension;
        (!is_header && fields::knows(self.model, above, name)).then_some(above)
    }

    pub(super) fn open(&mut self, depth: usize, target: Checked<Target>) {
        self.open.resize_with(depth, || OpenName { target: Err(Reported), run: Vec::new() });
        // The lost row may be the one that settles a tie among its neighbours.
        for &owner in self.open.last().filter(|_| target.is_err()).into_iter().flat_map(|above| &above.run) {
            self.model.rows[owner].is_faulty = true;
        }
        self.open.push(OpenName { target, run: Vec::new() });
    }

    pub fn node(&mut self, parent: Option<NodeId>, kind: NodeKind, name: &str) -> NodeId {
        let is_same = |&node: &NodeId| {
            let node = &self.model.nodes[node];
            (matches!(kind, NodeKind::Entry(_)) || node.name.eq_ignore_ascii_case(name)) && node.kind == kind
        };
        let known = self.model.children(parent).find(is_same);
        known.unwrap_or_else(|| self.model.add_node(parent, kind, name))
    }

    fn top_node(&mut self, name: &NameCell) -> Checked<NodeId> {
        let lines = [
            ("Request-Line", NodeKind::RequestLine),
            ("Status-Line", NodeKind::StatusLine),
            ("Message-body", NodeKind::Body),
            ("other-headers", NodeKind::OtherHeaders),
        ];
        let Some((title, kind)) =
            lines.into_iter().find(|(title, _)| !name.is_quoted && fields::same_name(title, &name.text))
        else {
            return self.header_node(None, name);
        };
        let rival = if kind == NodeKind::RequestLine { NodeKind::StatusLine } else { NodeKind::RequestLine };
        if matches!(kind, NodeKind::RequestLine | NodeKind::StatusLine) && self.model.child(None, &rival).is_some() {
            return self.errors.fail(name.span, "a message has a Request-Line or a Status-Line, not both");
        }
        Ok(self.node(None, kind, title))
    }

    fn header_node(&mut self, parent: Option<NodeId>, name: &NameCell) -> Checked<NodeId> {
        let text = &name.text;
        let known = Header::named(text.as_bytes());
        let is_extension = |&node: &NodeId| {
            self.model.nodes[node].kind == NodeKind::Header(Header::Extension)
                && self.model.nodes[node].name.eq_ignore_ascii_case(text)
        };
        if !name.is_quoted && known != Header::Extension && self.model.children(parent).any(|node| is_extension(&node))
        {
            return self.errors.fail(
                name.span,
                format!(
                    "an earlier row reads this header as text; write \"{text}\" in quotes here too, or in neither row"
                ),
            );
        }
        let has_grammar = self.model.child(parent, &NodeKind::Header(known)).is_some();
        match if name.is_quoted && known.is_extension_in_quotes() && !has_grammar { Header::Extension } else { known } {
            _ if name.argument.is_some() => self.errors.fail(
                name.span,
                format!("`{text}(…)` cannot stand here; a body part goes under `Message-body` as `.part(name)`"),
            ),
            Header::ContentLength if parent.is_some() => {
                self.errors.fail(name.span, "a body part has no Content-Length")
            }
            Header::Extension if name.is_quoted && TOKEN.spans(text.as_bytes()) => {
                Ok(self.node(parent, NodeKind::Header(Header::Extension), text))
            }
            Header::Extension if name.is_quoted => self
                .errors
                .fail(name.span, format!("`{}` is no token, so no header can have this name", text.escape_debug())),
            Header::Extension => {
                let known = Header::KNOWN.iter().map(|header| header.name()).chain([
                    "Request-Line",
                    "Status-Line",
                    "Message-body",
                ]);
                let advice =
                    did_you_mean(text, &known.collect::<Vec<_>>()).map_or(";".to_string(), |guess| guess + " If not,");
                self.errors.fail(
                    name.span,
                    format!("`{text}` is no known header{advice} write an extension header in quotes: \"{text}\""),
                )
            }
            header => Ok(self.node(parent, NodeKind::Header(header), header.name())),
        }
    }

    fn inner_target(&mut self, parent: NodeId, name: &NameCell) -> Checked<Target> {
        let word = if name.is_quoted { "" } else { name.text.as_str() };
        let hop = word.strip_prefix("via-parm").and_then(|number| number.parse::<u8>().ok());
        let is_label = |label: &&str| TOKEN.spans(label.as_bytes());
        let (kind, title) = match (&self.model.nodes[parent].kind, word, name.argument.as_deref().filter(is_label)) {
            (NodeKind::Header(Header::Via), _, None) if hop.is_some_and(|hop| hop > 0) => {
                (NodeKind::Entry(hop.unwrap_or(1)), word.to_string())
            }
            (NodeKind::Header(header), "entry" | "entries", _) if name.argument.is_some() => {
                self.entry_node(parent, *header, name)?
            }
            (NodeKind::Body | NodeKind::Part, "part", Some(label)) => {
                let is_elsewhere = |&part: &NodeId| {
                    self.model.nodes[part].name.eq_ignore_ascii_case(label)
                        && self.model.nodes[part].parent != Some(parent)
                };
                if self.model.parts().iter().any(is_elsewhere) {
                    return self
                        .errors
                        .fail(name.span, format!("a part in another multipart is called `{label}` already"));
                } else if self.model.lineage(parent).count() > limits::MULTIPART_DEPTH {
                    return self
                        .errors
                        .fail(name.span, format!("multiparts nest at most {} deep", limits::MULTIPART_DEPTH));
                }
                (NodeKind::Part, label.to_string())
            }
            (NodeKind::Part, "session", None) => (NodeKind::Session, word.to_string()),
            (NodeKind::Part, "media", Some(media)) => (NodeKind::Media, media.to_string()),
            (NodeKind::Part, ..)
                if name.is_quoted
                    || Header::named(word.as_bytes()) != Header::Extension
                        && !fields::knows(self.model, parent, name) =>
            {
                return self.header_node(Some(parent), name).map(Target::Node);
            }
            _ => return fields::field(self.model, parent, name, self.errors).map(|field| Target::Field(parent, field)),
        };
        Ok(Target::Node(self.node(Some(parent), kind, &title)))
    }
}
