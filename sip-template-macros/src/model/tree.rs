//! Placing each row under its header.

use sip_template_syntax::chars::TOKEN;
use sip_template_syntax::header::Header;
use sip_template_syntax::limits;
use sip_template_syntax::table::Fact;

use super::copies::whole_copy;
use super::merge::row_key;
use super::{
    Citation, Field, FieldSpec, Model, NodeId, NodeKind, Origin, Presence, Row, RowId, RowKey, Subject, fields,
};
use crate::errors::{Checked, Errors, Reported, all_ok, did_you_mean};
use crate::logic::{Dnf, TooComplex};
use crate::parse::{NameCell, RowDeclaration, ValueForm};

/// What a row's name stands for.
#[derive(Clone)]
enum Target {
    Node(NodeId),
    Field(NodeId, FieldSpec),
}

/// At one depth: the latest name, and the run of rows about it that deeper rows stand under.
struct Open {
    target: Checked<Target>,
    run: Vec<RowId>,
}

/// What a row's Cond and Rel cells say.
struct Applicability {
    /// When it applies: first as a demand, then as an option where its cell has `(o)`.
    parts: Vec<(Dnf, bool)>,
    breadth: Dnf,
}

impl Applicability {
    fn plain(release: Dnf) -> Self {
        Self { parts: vec![(release, false)], breadth: Dnf::always() }
    }
}

pub(super) struct TreeBuilder<'g, 'd> {
    pub model: &'g mut Model<'d>,
    pub errors: &'g Errors,
    pub level: usize,
    open: Vec<Open>,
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

    fn citation(&self, written: &RowDeclaration, owners: &[RowId], depth: usize) -> Citation {
        let rows = &self.model.rows;
        let above: Vec<&Citation> =
            owners.iter().filter(|&&it| !rows[it].is_negative()).map(|&it| &rows[it].citation).collect();
        let mut conditions: Vec<&str> = above.iter().map(|citation| citation.condition.as_str()).collect();
        conditions.dedup();
        let own = written.condition.as_ref().ok().and_then(Option::as_ref).map(|cell| cell.text.clone());
        let earlier = self.open[depth].run.first().map(|&row| &rows[row].citation);
        Citation {
            condition: own
                .unwrap_or_else(|| if conditions.contains(&"") { String::new() } else { conditions.join(",") }),
            release: written
                .release
                .ok()
                .flatten()
                .unwrap_or(0)
                .max(above.iter().map(|it| it.release).min().unwrap_or(0)),
            reference: written
                .reference
                .clone()
                .or(earlier.or(above.first().copied()).map(|it| it.reference.clone()))
                .unwrap_or_default(),
        }
    }

    fn applicability(&mut self, written: &RowDeclaration, node: NodeId) -> Checked<Applicability> {
        let Model { conditions, inputs, .. } = &mut *self.model;
        let release = written.release.ok().flatten().map_or(Dnf::always(), |number| conditions.release(number));
        let Some(cell) = written.condition.as_ref().map_err(|reported| *reported)? else {
            return Ok(Applicability::plain(release));
        };
        let resolve =
            |(term, _): &(_, _)| conditions.resolve(term, written.span, inputs.seen_from(self.level), self.errors);
        let terms = all_ok(cell.terms.iter().map(resolve))?;
        let union = |wanted: bool| {
            let chosen = terms.iter().zip(&cell.terms).filter(|(_, (_, is_optional))| *is_optional == wanted);
            chosen.map(|(term, _)| term.clone()).reduce(|all, term| all.or(&term))
        };
        let about_body = conditions.facts_where(&|fact| matches!(fact, Fact::Body | Fact::BodyOf(_)));
        let about_status = conditions.facts_where(&|fact| matches!(fact, Fact::StatusFrom(_)));
        let is_in_body = self.model.lineage(node).any(|node| self.model.nodes[node].kind == NodeKind::Body);
        if is_in_body && terms.iter().any(|term| term.variables().meets(about_body)) {
            return self.errors.fail(written.span, "a row of the body cannot depend on `body`, which such rows decide");
        }
        if terms.iter().any(|term| term.variables().meets(about_status)) {
            self.allow_status_fact(written)?;
        }
        let (demand, option) = (union(false), union(true));
        let option = option.map(|option| demand.as_ref().map_or(Ok(option.clone()), |demand| option.without(demand)));
        let applicability =
            demand.map(|demand| (Ok(demand), false)).into_iter().chain(option.map(|option| (option, true)));
        let with_release =
            |(when, is_optional): (Result<Dnf, TooComplex>, bool)| Ok((when?.and(&release)?, is_optional));
        let parts = applicability.map(with_release).collect::<Result<_, TooComplex>>();
        let breadth = terms.iter().fold(Dnf::never(), Dnf::or);
        Ok(Applicability { parts: parts.map_err(|error| self.errors.add(written.span, error))?, breadth })
    }

    /// The builder learns the status from the Status-Code rows, so these cannot depend on it.
    fn allow_status_fact(&self, written: &RowDeclaration) -> Checked<()> {
        let decides_status = match self.open.last().map(|open| &open.target) {
            Some(Ok(Target::Node(node))) => self.model.nodes[*node].kind == NodeKind::StatusLine,
            Some(Ok(Target::Field(_, spec))) => spec.field == Field::StatusCode,
            _ => false,
        };
        if self.model.child(None, &NodeKind::RequestLine).is_some() {
            self.errors.fail(written.span, "a request has no status; `status(…)` is for a template with a Status-Line")
        } else if decides_status {
            self.errors.fail(written.span, "this row cannot depend on `status(…)`, which it decides")
        } else {
            Ok(())
        }
    }

    fn open_name(&mut self, name: &NameCell) {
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
            |open: &Open| matches!((&open.target, &target), (Ok(Target::Node(a)), Ok(Target::Node(b))) if a == b);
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

    fn open(&mut self, depth: usize, target: Checked<Target>) {
        self.open.resize_with(depth, || Open { target: Err(Reported), run: Vec::new() });
        // The lost row may be the one that settles a tie among its neighbours.
        for &owner in self.open.last().filter(|_| target.is_err()).into_iter().flat_map(|above| &above.run) {
            self.model.rows[owner].is_faulty = true;
        }
        self.open.push(Open { target, run: Vec::new() });
    }

    pub(super) fn node(&mut self, parent: Option<NodeId>, kind: NodeKind, name: &str) -> NodeId {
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

    fn add_node_row(&mut self, mut row: Row<'d>, depth: usize) -> Checked<()> {
        let mut cell = row.value.take();
        // A part or a section is nothing without its content, so it is the whole that may be absent.
        if matches!(self.model.nodes[row.node].kind, NodeKind::Part | NodeKind::Media)
            && let Some(cell) = &mut cell
            && let Some(inner) = cell.value.inside(ValueForm::Optional).cloned()
        {
            (cell.value, row.is_optional) = (inner, true);
        }
        let is_blank = row.written.is_some_and(|written| matches!(written.condition, Ok(None)));
        let is = |word| cell.as_ref().is_some_and(|cell| cell.capture.is_none() && cell.value.is(word));
        (row.is_removal, row.is_build_only) = (is(ValueForm::Removed), is(ValueForm::BuildOnly));
        let is_optional = std::mem::take(&mut row.is_optional) || is(ValueForm::Optional);
        let is_forbidden = is(ValueForm::NotPresent);
        let value =
            cell.clone().filter(|_| !(row.is_removal || row.is_build_only || is_forbidden || is(ValueForm::Optional)));
        row.subject = Subject::Node(match () {
            () if is_forbidden => Presence::Forbidden,
            () if is_optional => Presence::Optional,
            () if self.model.nodes[row.node].kind == NodeKind::Entries => Presence::Required,
            () if is_blank || value.is_some() => Presence::IfDemanded,
            () => Presence::Required,
        });
        if is_forbidden && self.model.nodes[row.node].kind == NodeKind::Header(Header::ContentLength) {
            return self
                .errors
                .fail(row.span, "Content-Length is always written; `optional` lets a message go without it");
        }
        if is_forbidden
            && matches!(
                self.model.nodes[row.node].kind,
                NodeKind::Entry(_)
                    | NodeKind::Entries
                    | NodeKind::RequestLine
                    | NodeKind::StatusLine
                    | NodeKind::Session
            )
        {
            return self.errors.fail(
                row.span,
                "`not_present` is for a header, a field, a part or a media section; give this row a condition instead",
            );
        }
        let is_copy = value.as_ref().is_some_and(|cell| whole_copy(&cell.value).is_some());
        if self.model.nodes[row.node].kind == NodeKind::OtherHeaders && !is_copy && !row.is_removal && !row.is_faulty {
            return self.errors.fail(row.span, "`other-headers` takes `same_as(message)`, or `removed`");
        }
        if row.is_removal && self.remove(&row, |model, old| model.lineage(old.node).any(|node| node == row.node))? {
            return Ok(());
        }
        self.open[depth].run.push(self.model.rows.len());
        let Some(cell) = value else {
            self.model.add_row(row);
            return Ok(());
        };
        let main = self.list_field(row.node, &cell.value).or_else(|| fields::main_field(self.model, row.node));
        let owners = vec![self.model.rows.len()];
        self.model.add_row(Row { origin: Origin::Implied, ..row.clone() });
        let (node, span) = (row.node, cell.value.span);
        let copy = whole_copy(&cell.value).map(|copy| (copy, self.copied_fields(node)));
        let row = Row { value: Some(cell), own: Dnf::always(), breadth: Dnf::always(), owners, ..row };
        if let Some((copy, fields)) = copy.filter(|(_, fields)| !fields.is_empty()) {
            return self.add_copied_fields(row, &copy, fields);
        }
        let Some(field) = main else {
            let title = self.model.title(node, None);
            return self.errors.fail(span, format!("{title} has several fields, so its values go in rows under it; here it takes `not_present`, `optional`, `build_only` or `removed`"));
        };
        self.add_field_row(row, field)
    }

    pub(super) fn add_field_row(&mut self, mut row: Row<'d>, mut field: FieldSpec) -> Checked<()> {
        if field.field == Field::AllParameters && row.value().and_then(whole_copy).is_some() {
            field.field = Field::OtherParameters;
        }
        if row.value.is_none() && !row.is_faulty {
            self.errors.add(
                row.span,
                format!("{} needs a value; `any` accepts every one", self.model.title(row.node, Some(&field))),
            );
            row.is_faulty = true;
        }
        if let Some(cell) = &mut row.value
            && let Some(inner) = cell.value.inside(ValueForm::BuildOnly).cloned()
        {
            (cell.value, row.is_build_only) = (inner, true);
        }
        row.is_build_only |=
            !row.owners.is_empty() && row.owners.iter().all(|&owner| self.model.rows[owner].is_build_only);
        let removes_all = row.value().is_some_and(|value| value.is(ValueForm::Removed));
        row.is_removal = removes_all || row.value().is_some_and(|value| value.inside(ValueForm::Removed).is_some());
        row.key = row_key(field.field, row.value());
        let is_its_target = |_: &Model<'_>, old: &Row<'_>| {
            old.node == row.node && old.has(&field.field) && (removes_all || old.key == row.key)
        };
        if row.is_removal && self.remove(&row, is_its_target)? {
            return Ok(());
        }
        if removes_all && field.field.is_additive() {
            return self
                .errors
                .fail(row.span, "under a condition, members are removed one by one: `removed(\"name\")`");
        }
        self.model.add_row(Row { subject: Subject::Field(field), ..row });
        Ok(())
    }
}
