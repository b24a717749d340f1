//! The constant data that `sip_template!` expands to. None of it is public interface.
#![allow(missing_docs)]

use sip_template_syntax::form::Form;
use sip_template_syntax::header::Header;
use sip_template_syntax::logic::{Bits, Rule};

use crate::input::{Kind, Value};
pub use crate::row_set::{RowId, Rows};
pub(crate) use crate::row_set::{RowSet, part_numbers, set_bits};
use crate::value_type::Methods;

pub struct TableData {
    pub name: &'static str,
    pub source: &'static str,
    pub since: u8,
    pub conditions: &'static [ConditionData],
    pub voids: &'static [&'static str],
    pub rules: &'static [Rule],
    /// For each rule, the relation that it is a piece of, in words.
    pub relations: &'static [&'static str],
    pub facts: &'static [Fact],
    /// The template's own inputs, then those of its shared set.
    pub inputs: &'static [InputData],
    pub own_inputs: usize,
    pub transport: Option<u8>,
    pub uses_request: bool,
    pub captures: &'static [&'static str],
    pub rows: &'static [RowData],
    pub guards: Guards,
    pub is_request: bool,
    /// The rows of the start line.
    pub start: Section,
    pub sections: &'static [Section],
    /// The Message-body rows themselves.
    pub body: PresenceRows,
    /// Parents come before their children.
    pub parts: &'static [PartData],
    /// `None` for a template that only checks.
    pub plan: Option<Plan>,
}

pub struct ConditionData {
    pub id: &'static str,
    pub name: &'static str,
}

pub struct InputData {
    pub name: &'static str,
    pub kind: Kind,
    pub default: Value<'static>,
    pub is_used: bool,
}

/// Something about the exchange that a condition cell can name.
pub enum Fact {
    Request(&'static str),
    Body,
    BodyOf(&'static str),
    Given(u8),
}

/// When each row counts.
pub struct Guards {
    /// The rows that always apply.
    pub always: Rows,
    pub blocks: &'static [Block],
    /// Each row that can be beaten, with the rows that beat it.
    pub contests: &'static [(RowId, Rows)],
}

/// Up to 64 conjunctions, of which each makes some rows apply.
pub struct Block {
    /// For each variable, the conjunctions that can still hold if it is false and if it is true.
    pub tests: &'static [(u8, [u64; 2])],
    pub rows: &'static [Rows],
}

/// What every check reads comes first, so that it lies together.
#[repr(C)]
pub struct RowData {
    pub field: Field,
    pub form: Form,
    pub capture: Option<u8>,
    /// Rows that are alternatives share this number.
    pub group: u16,
    /// Zero for none.
    pub release: u8,
    pub expect: Expect,
    pub header: &'static str,
    pub parameter: &'static str,
    pub condition: &'static str,
    pub reference: &'static str,
    pub source: &'static str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Presence {
    Required,
    Forbidden,
    Optional,
    /// Required if a row under it needs a value.
    IfDemanded,
}

/// The rows that say whether something must be there, those that say most first.
pub type PresenceRows = &'static [(RowId, Presence)];

/// What a row speaks of.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum Field {
    /// A header, an entry, a part or an SDP section as such.
    Presence(Presence),
    Slot(u8),
    /// A value with its parameters.
    Whole,
    Parameter(&'static str),
    AllParameters,
    Feature,
    UriParameter,
    /// Any one value of an unordered list.
    Member,
    Sequence,
    Content,
    Line,
    Payload,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DialogText {
    CallId,
    LocalTag,
    RemoteTag,
    LocalUri,
    RemoteUri,
    LocalTarget,
    RemoteTarget,
    RouteSet,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DialogNumber {
    NextCSeq,
    NextRSeq,
    InviteCSeq,
    RemoteRSeq,
}

#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Source {
    Literal(&'static str),
    Number(u32),
    Input(u8),
    /// With its name as a table writes it.
    DialogText(DialogText, &'static str),
    DialogNumber(DialogNumber, &'static str),
    RemoteInfoPart(&'static str),
    Request(&'static Place),
    RequestPart(&'static str),
    /// The Content-ID of one of this message's parts.
    Part(u8),
}

/// A field of the request. No header means the request line.
#[derive(Clone, Copy)]
pub struct Place {
    pub header: Option<(Header, &'static str)>,
    pub field: Field,
}

/// How a value is made safe for the place that it is written to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// Its type has made it fit already.
    Trusted,
    Checked(Form),
    Range(u32, u32),
    InQuotes,
    TokenOrQuoted,
    Percent,
    Xml,
    SdpWord,
    SdpText,
    IpAddress,
    BareHost,
    SdpAddress,
    /// Content that is more than white space.
    NonBlank,
    /// A URI that the table adds parameters to.
    OpenUri,
    /// A parameter's value as a message had it, with `=` in front unless it is empty.
    Assignment,
}

pub enum Piece {
    Text(&'static str),
    Hole(Source, Style),
    Host(Source),
    /// With its colon, and whether it may be left out.
    Port(Source, bool),
}

pub enum HostRule {
    Any,
    Is(Source),
    Ip(Source),
    IpOrFqdn(Source),
}

pub enum PortRule {
    Any,
    Is(Source),
    Optional(Source),
}

#[repr(u8)]
pub enum Expect {
    /// Nothing is checked: the row only builds, or removes another.
    Nothing,
    Any,
    NonEmpty,
    Flag,
    Absent,
    Optional(&'static Expect),
    All(&'static [Expect]),
    OneOf(&'static [Expect]),
    Every(&'static Expect),
    Not(&'static Expect),
    Is(Source),
    Pattern(&'static [Piece]),
    /// An ordered list, of which each item gives any number of entries.
    Entries(&'static [Expect]),
    Among(u8),
    /// With whether case matters.
    Prefix(Source, bool),
    Range(u32, u32),
    /// With what holds where the request lacks the field.
    Echo(&'static Place, &'static Expect),
    BodyLength,
    Link(u8),
    ServiceUrn(&'static str),
    Endpoint(HostRule, PortRule),
    Custom(Custom),
    Xml(XmlPattern),
    Line(LinePattern),
}

pub struct Custom {
    pub methods: &'static Methods,
    pub arguments: &'static [Source],
}

/// A place in an XML or SDP template that a value decides.
pub struct Hole {
    pub expect: Expect,
    pub capture: Option<u8>,
}

pub struct XmlPattern {
    /// In document order, so the root is first.
    pub elements: &'static [XmlElement],
    pub is_exact: bool,
}

pub struct XmlElement {
    pub namespace: &'static str,
    pub local: &'static str,
    /// As bits by their number.
    pub children: u64,
    pub attributes: &'static [XmlAttribute],
    pub text: Option<Hole>,
    /// Whether `text` may hold markup.
    pub is_open: bool,
    pub anywhere: bool,
    pub every: bool,
    pub once: bool,
}

pub struct XmlAttribute {
    pub namespace: &'static str,
    pub local: &'static str,
    pub value: Hole,
}

pub struct LinePattern {
    /// As the table writes it.
    pub text: &'static str,
    pub head: &'static [LineToken],
    /// The formats of an `m=` line or the parameters of an `fmtp` line, in any order.
    pub items: &'static [&'static [LineToken]],
    /// The row of the payload type that the line is about.
    pub payload: Option<RowId>,
}

pub enum LineToken {
    Text(&'static str),
    Hole(Hole),
    Address(Source),
    Payload,
}

/// The checked rows of one header.
pub struct Section {
    pub header: Header,
    pub name: &'static str,
    pub presence: PresenceRows,
    /// Rows about the list as a whole.
    pub sequences: Rows,
    /// Rows about any one of its values.
    pub members: Rows,
    /// Those, and the rows of all entries.
    pub all: Rows,
    pub entries: &'static [Entry],
}

/// Rows that must all hold for one and the same value of a header.
pub struct Entry {
    pub presence: PresenceRows,
    pub rows: Rows,
}

pub struct PartData {
    pub name: &'static str,
    pub parent: Option<u8>,
    pub presence: PresenceRows,
    /// The media type that each Content-Type row names.
    pub types: &'static [(RowId, &'static str)],
    /// The rows that link to this part, with their headers.
    pub links: &'static [(RowId, Header)],
    pub sections: &'static [Section],
    pub content: Rows,
    pub sdp: &'static [SdpSection],
}

pub struct SdpSection {
    /// `None` for the session.
    pub media: Option<&'static str>,
    pub presence: PresenceRows,
    pub payloads: Rows,
    pub lines: Rows,
}

pub struct Plan {
    /// The start line and all headers but Content-Length.
    pub head: &'static [Step],
    /// Whether the transport decides a row that writes something.
    pub needs_transport: bool,
    pub body: Scope,
    pub parts: &'static [PartPlan],
    pub optional: &'static [OptionalRow],
    /// Parameters that a value type may read back: row, name and unquoted value.
    pub siblings: &'static [(RowId, &'static str, &'static [Step])],
}

/// The message, or a part that may be a multipart.
pub struct Scope {
    /// Its Content-Type rows.
    pub typed: Rows,
    /// Those that name a multipart, with any fixed boundary.
    pub multiparts: &'static [(RowId, Option<&'static str>)],
    /// As bits by their number.
    pub children: u32,
}

pub struct PartPlan {
    pub presence: Rows,
    pub scope: Scope,
    pub headers: &'static [Step],
    /// The same without Content-Type.
    pub untyped_headers: &'static [Step],
    pub id: &'static [Step],
    pub content: &'static [Step],
}

/// A row that is written only if its inputs were given or a link leads to it.
pub struct OptionalRow {
    pub row: RowId,
    /// It and the rows under it, each with the inputs that it writes, as bits.
    pub members: &'static [(RowId, u64)],
    pub links: Rows,
}

/// A text to write, and what to do after it.
pub struct Step(pub &'static str, pub Op);

#[repr(u8)]
pub enum Op {
    Nothing,
    /// Written if one of the rows is.
    TextWhen(Rows, &'static str),
    /// Passes over so many steps unless one of the rows is written.
    When(Rows, usize),
    /// Passes over so many steps if one of them is.
    Unless(Rows, usize),
    /// Starts a header that is left out if it gets no item.
    List(&'static str),
    EndOfList,
    Item,
    /// Any number of items.
    Items(Source, Style, RowId),
    Put(Source, Style, RowId),
    /// The first choice whose values are at hand, or else the last.
    FirstOf(&'static [&'static [Step]]),
    Id(u16),
    /// A text with inputs in it, which must fit the form as a whole.
    Valid(Form, &'static [Step], RowId),
    /// Of this part, or of the message.
    Boundary(Option<u8>),
    Custom(Custom, Style, RowId),
}

impl TableData {
    /// Makes `rows` those that count when just the variables in `state` are true.
    #[inline]
    pub(crate) fn find_active_rows(&self, state: Bits, rows: &mut RowSet) {
        *rows = RowSet::EMPTY;
        rows.insert_all(&self.guards.always);
        let state = [state.0 as u64, (state.0 >> 64) as u64, state.1, 0];
        for block in self.guards.blocks {
            let value = |variable: u8| (state[usize::from(variable / 64)] >> (variable % 64) & 1) as usize;
            let holding =
                block.tests.iter().fold(u64::MAX, |holding, (variable, left)| holding & left[value(*variable)]);
            set_bits(holding).for_each(|conjunction| rows.insert_all(&block.rows[conjunction]));
        }
        if !self.guards.contests.is_empty() {
            let applying = *rows;
            for (row, beaters) in self.guards.contests {
                if applying.has_any(*beaters) {
                    rows.remove(*row);
                }
            }
        }
    }

    #[inline]
    pub(crate) fn active_rows(&self, state: Bits) -> RowSet {
        let mut rows = RowSet::EMPTY;
        self.find_active_rows(state, &mut rows);
        rows
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn row(&self, row: RowId) -> &RowData {
        &self.rows[usize::from(row)]
    }
}
