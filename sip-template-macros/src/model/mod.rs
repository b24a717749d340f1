//! From the cells of a template and its bases to one tree of rows.

mod catalog;
pub mod conditions;
mod copies;
mod defaults;
mod entries;
mod facts;
pub mod fields;
pub mod inputs;
mod merge;
mod places;
mod relations;
mod row;
mod tree;
pub mod values;
mod wording;

use sip_template_syntax::header::Header;
use sip_template_syntax::limits;
use sip_template_syntax::logic::OLDEST_RELEASE;
pub use sip_template_syntax::table::{Field, Presence};
use syn::Path;

pub use self::conditions::Conditions;
pub use self::fields::FieldSpec;
pub use self::inputs::{Input, Inputs};
pub use self::row::{Citation, Origin, Row, RowKey, Subject};
use crate::errors::{Errors, SpanRange};
use crate::parse::{Declaration, ValueKind};

pub type NodeId = usize;
pub type RowId = usize;

pub struct Model<'d> {
    /// The set of inputs if there is one, the bases, and last the declaration itself.
    pub levels: &'d [Declaration],
    pub since: u8,
    pub is_check_only: bool,
    pub conditions: Conditions,
    pub inputs: Inputs<'d>,
    /// The path of each value type, with the level that names it.
    pub value_types: Vec<(usize, Path)>,
    pub nodes: Vec<Node>,
    top_nodes: Vec<NodeId>,
    pub rows: Vec<Row<'d>>,
    /// Whether a row was lost to an error, so that a gap proves nothing.
    pub has_lost_rows: bool,
}

/// Something that rows stand under.
pub struct Node {
    pub kind: NodeKind,
    pub parent: Option<NodeId>,
    /// The name that a report gives the node.
    pub name: String,
    /// Whether rows about parameters stand right under this header, so that its rows are about one value of a list.
    pub has_parameter_rows: bool,
    children: Vec<NodeId>,
    rows: Vec<RowId>,
}

#[derive(Clone, PartialEq, Eq)]
pub enum NodeKind {
    RequestLine,
    StatusLine,
    Header(Header),
    /// One value of a header, counted from 1.
    Entry(u8),
    /// Every value of a header whose main value is the node's name.
    Entries,
    /// The headers that have no row.
    OtherHeaders,
    Body,
    Part,
    Session,
    Media,
}

impl<'d> Model<'d> {
    pub fn own(&self) -> &'d Declaration {
        &self.levels[self.own_level()]
    }

    pub fn own_level(&self) -> usize {
        self.levels.len() - 1
    }

    pub fn source(&self, level: usize) -> String {
        self.levels[level].source.clone().unwrap_or_else(|| self.levels[level].name.to_string())
    }

    pub fn children(&self, parent: Option<NodeId>) -> impl Iterator<Item = NodeId> + Clone {
        parent.map_or(&self.top_nodes, |parent| &self.nodes[parent].children).iter().copied()
    }

    pub fn child(&self, parent: Option<NodeId>, kind: &NodeKind) -> Option<NodeId> {
        self.children(parent).find(|&node| self.nodes[node].kind == *kind)
    }

    /// The entries under a header, in the order of their numbers.
    pub fn entries(&self, header: NodeId) -> Vec<NodeId> {
        let mut entries: Vec<NodeId> = self.children(Some(header)).collect();
        entries.sort_by_key(|&entry| if let NodeKind::Entry(number) = self.nodes[entry].kind { number } else { 0 });
        entries
    }

    /// The rows that say `Contact: *`.
    pub fn star_rows(&self, node: NodeId) -> Vec<RowId> {
        let is_contact = self.nodes[node].kind == NodeKind::Header(Header::Contact);
        let is_star = |row: &Row<'_>| row.value().and_then(|value| value.literal()) == Some("*");
        self.rows_of(node, &|row| is_contact && row.has(&Field::Value) && is_star(row))
    }

    /// The name that an input goes by at run time. One that is shadowed has that of its declaration in front.
    pub fn input_title(&self, input: &Input<'_>) -> String {
        if input.is_shadowed {
            format!("{}::{}", self.levels[input.level].name, input.name)
        } else {
            input.name.clone()
        }
    }

    pub fn rows_where(&self, test: &dyn Fn(&Row<'d>) -> bool) -> Vec<RowId> {
        (0..self.rows.len()).filter(|&row| test(&self.rows[row])).collect()
    }

    pub fn rows_of(&self, node: NodeId, test: &dyn Fn(&Row<'d>) -> bool) -> Vec<RowId> {
        self.nodes[node].rows.iter().copied().filter(|&row| test(&self.rows[row])).collect()
    }

    /// The rows that stand right under this one.
    pub fn rows_under(&self, owner: RowId) -> Vec<RowId> {
        let node = self.rows[owner].node;
        let nodes = [node].into_iter().chain(self.children(Some(node)));
        nodes.flat_map(|node| self.rows_of(node, &|row| row.owners.contains(&owner))).collect()
    }

    pub fn add_row(&mut self, row: Row<'d>) {
        self.nodes[row.node].rows.push(self.rows.len());
        self.rows.push(row);
    }

    fn add_node(&mut self, parent: Option<NodeId>, kind: NodeKind, name: &str) -> NodeId {
        let node = self.nodes.len();
        parent.map_or(&mut self.top_nodes, |parent| &mut self.nodes[parent].children).push(node);
        self.nodes.push(Node {
            kind,
            parent,
            name: name.to_string(),
            has_parameter_rows: false,
            children: Vec::new(),
            rows: Vec::new(),
        });
        node
    }

    pub fn presence_rows(&self, node: NodeId) -> Vec<RowId> {
        self.rows_of(node, &|row| row.presence().is_some())
    }

    pub fn field_rows(&self, node: NodeId, field: &Field) -> Vec<RowId> {
        self.rows_of(node, &|row| row.has(field))
    }

    /// The value rows of the Content-Type or Content-ID of a part, or of the message.
    pub fn header_rows(&self, scope: Option<NodeId>, header: Header) -> Vec<RowId> {
        let node = self.child(scope, &NodeKind::Header(header));
        node.map_or(Vec::new(), |node| self.rows_of(node, &|row| row.has(&Field::Whole) || row.has(&Field::Value)))
    }

    /// The node and all above it, innermost first.
    pub fn lineage(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |&node| self.nodes[node].parent)
    }

    /// The header that a node is, or is an entry of.
    pub fn header(&self, node: NodeId) -> Option<(Header, &str)> {
        self.lineage(node).take(2).find_map(|node| match self.nodes[node].kind {
            NodeKind::Header(header) => Some((header, self.nodes[node].name.as_str())),
            _ => None,
        })
    }

    pub fn enclosing_part(&self, node: NodeId) -> Option<NodeId> {
        self.lineage(node).find(|&node| self.nodes[node].kind == NodeKind::Part)
    }

    /// The parts, in the order of their numbers.
    pub fn parts(&self) -> Vec<NodeId> {
        (0..self.nodes.len()).filter(|&node| self.nodes[node].kind == NodeKind::Part).collect()
    }

    pub fn part_number(&self, part: NodeId) -> u8 {
        self.parts().iter().position(|&node| node == part).unwrap_or(0) as u8
    }

    /// A report's `Header` and `param`.
    pub fn label(&self, node: NodeId, field: Option<&FieldSpec>) -> (String, String) {
        let mut names: Vec<&str> = self.lineage(node).map(|node| self.nodes[node].name.as_str()).collect();
        names.reverse();
        let is_part_header_value = names.len() > 1
            && field.is_some_and(|field| field.is_main)
            && matches!(self.nodes[node].kind, NodeKind::Header(_));
        let field = field.filter(|field| !field.name.is_empty());
        names.extend(field.map(|field| if is_part_header_value { "value" } else { field.name.as_str() }));
        (names[0].to_string(), names[1..].join("."))
    }

    /// The name of a row in an error, such as `Via/sent-by`.
    pub fn title(&self, node: NodeId, field: Option<&FieldSpec>) -> String {
        match self.label(node, field) {
            (header, parameter) if parameter.is_empty() => header,
            (header, parameter) => format!("{header}/{parameter}"),
        }
    }

    /// What to underline for a row. An inherited one may lie in another crate.
    pub fn span(&self, row: RowId) -> SpanRange {
        let row = &self.rows[row];
        if row.level == self.own_level() && row.origin != Origin::Default {
            row.span
        } else {
            (&self.own().name).into()
        }
    }

    /// How an error at [`Self::span`] refers to the row.
    pub fn this_row(&self, id: RowId) -> String {
        let row = &self.rows[id];
        match row.level == self.own_level() {
            true => "this row".to_string(),
            false => format!("{}'s row for {}", self.levels[row.level].name, self.title(row.node, row.field())),
        }
    }

    /// Whether a name may have been declared by something that had an error.
    pub fn is_unread(&self, name: &str) -> bool {
        let is_refused = |level: &Declaration| level.inputs.iter().any(|input| input.name == name);
        self.levels.iter().any(|level| level.unread.names.iter().any(|it| it == name) || is_refused(level))
    }

    /// Whether the node is the Content-Type of a part that some row forbids, and so tells what is forbidden.
    pub fn types_forbidden_part(&self, node: NodeId) -> bool {
        let Node { kind: NodeKind::Header(Header::ContentType), parent: Some(part), .. } = self.nodes[node] else {
            return false;
        };
        self.rows.iter().any(|row| row.node == part && row.presence() == Some(Presence::Forbidden))
    }

    /// Keeps just these rows, in this order.
    pub fn keep_rows(&mut self, order: &[RowId]) -> Vec<Option<RowId>> {
        let mut renumbered = vec![None; self.rows.len()];
        order.iter().enumerate().for_each(|(new, &old)| renumbered[old] = Some(new));
        self.nodes.iter_mut().for_each(|node| node.rows.clear());
        let mut rows: Vec<_> = std::mem::take(&mut self.rows).into_iter().map(Some).collect();
        for mut row in order.iter().filter_map(|&old| rows[old].take()) {
            row.owners = row.owners.iter().filter_map(|&owner| renumbered[owner]).collect::<Vec<_>>();
            self.add_row(row);
        }
        renumbered
    }
}

pub fn build<'d>(levels: &'d [Declaration], has_broken_base: bool, errors: &Errors) -> Model<'d> {
    let own = &levels[levels.len() - 1];
    if let (Some(base), [.., below, _]) = (&own.base, levels)
        && base.is_template == below.is_input_set
    {
        let (kind, word) = if below.is_input_set { ("a set of inputs", "uses") } else { ("a template", "modifies") };
        errors.add(base.span, format!("`{0}` is {kind}; write `{word} {0}`", below.name));
    }
    if let Some(set) = own.new_set.as_ref().filter(|_| !has_broken_base && !levels.iter().any(|it| it.is_input_set)) {
        errors.add(set.span, "after `uses` stands a set of inputs, and this is a template");
    }
    let since =
        levels.iter().filter_map(|level| level.since).map(|(release, _)| release).max().unwrap_or(OLDEST_RELEASE);
    let mut model = Model {
        levels,
        since,
        is_check_only: levels.iter().any(|level| level.is_check_only),
        conditions: Conditions::declare(levels, since, errors),
        inputs: Inputs::declare(levels, errors),
        value_types: value_types(levels),
        nodes: Vec::new(),
        top_nodes: Vec::new(),
        rows: Vec::new(),
        has_lost_rows: has_broken_base || levels.iter().any(|level| level.unread.has_rows),
    };
    model.conditions.refuse_clashes(levels, errors);
    tree::build_tree(&mut model, has_broken_base, errors);
    for (count, most, what) in
        [(model.rows.len(), limits::ROWS, "rows"), (model.parts().len(), limits::BODY_PARTS, "body parts")]
    {
        if count > most {
            errors.add(&own.name, format!("a template has at most {most} {what}, and this has {count}"));
            model.keep_rows(&[]);
            model.has_lost_rows = true;
        }
    }
    model
}

pub fn path_text(path: &Path) -> String {
    path.segments.iter().map(|segment| segment.ident.to_string()).collect::<Vec<_>>().join("::")
}

/// The value types of every row, kept or not, so that a derived template counts them as its base did.
fn value_types(levels: &[Declaration]) -> Vec<(usize, Path)> {
    let mut types: Vec<(usize, Path)> = Vec::new();
    for (level, declaration) in levels.iter().enumerate() {
        for cell in declaration.rows.iter().filter_map(|row| row.value.as_ref().ok()?.as_ref()) {
            cell.value.visit(&mut |value| {
                if let ValueKind::Type(path, _) = &value.kind
                    && !types.iter().any(|(at, known)| *at == level && path_text(known) == path_text(path))
                {
                    types.push((level, path.clone()));
                }
            });
        }
    }
    types
}
