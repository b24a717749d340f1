//! What a row expects, in words and with its inputs filled in.

use core::fmt::{self, Display, Formatter};

use sip_template_syntax::text;

use crate::case::exchange::Exchange;
use crate::input::{Kind, Value};
use sip_template_syntax::table::{
    DialogText, Expect, Field, HostRule, Piece, Place, PortRule, Presence, RowId, Source, XmlElement,
};

/// A value, unless it is a secret.
pub(crate) struct Shown<'a>(pub Kind, pub Value<'a>);

impl Display for Shown<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match (self.0, self.1) {
            (Kind::Password | Kind::Key, _) | (_, Value::Hex(_)) => f.write_str("<secret>"),
            (Kind::Bytes | Kind::Message, Value::Bytes(bytes)) => write!(f, "{} bytes", bytes.len()),
            (_, Value::Bytes([])) => f.write_str("nothing"),
            (_, Value::Bytes(bytes)) => write!(f, "{}", text::verbatim(bytes)),
            (_, Value::Encoded(capture)) => write!(f, "{capture}"),
            (_, Value::Number(number)) => write!(f, "{number}"),
            (_, Value::Host(host)) => write!(f, "{host}"),
            (_, Value::Transport(transport)) => write!(f, "{transport}"),
            (_, Value::Content(_)) => f.write_str("the given content"),
            (_, Value::Missing) => f.write_str("<not given>"),
            (_, Value::Invalid(_)) => f.write_str("<not valid>"),
        }
    }
}

/// Where a value comes from. It is empty for a literal.
struct Provenance<'a>(&'a Exchange<'a>, &'a Source);

impl Display for Provenance<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.1 {
            Source::Literal(_) | Source::Number(_) => Ok(()),
            Source::Input(_) => f.write_str(self.0.input_name(self.1).unwrap_or_default()),
            Source::DialogText(field) => write!(f, "dialog.{}", field.name()),
            Source::DialogNumber(field) => write!(f, "dialog.{}", field.name()),
            Source::RemoteInfoPart(media_type) => write!(f, "Content-ID of the {media_type} part in the last INFO"),
            Source::Verbatim(place) if place.offset == 0 => write!(f, "as in {}", self.0.message_name(place)),
            Source::Verbatim(place) => write!(f, "{} than in {}", Offset(place), self.0.message_name(place)),
            Source::Field(Place { header: Some((_, header)), message, .. }) => {
                write!(f, "from the {header} of {}", self.0.message_name(&Place::whole_message(*message)))
            }
            Source::Field(place) => write!(f, "from {}", self.0.message_name(place)),
            Source::RequestPart(media_type) => write!(f, "Content-ID of the request's {media_type} part"),
            Source::Part(part) => write!(f, "Content-ID of the part {}", self.0.table.parts[usize::from(*part)].name),
        }
    }
}

/// `1 less`, or `2 more entries in front`.
struct Offset<'a>(&'a Place);

impl Display for Offset<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (count, direction) = (self.0.offset.unsigned_abs(), if self.0.offset < 0 { "less" } else { "more" });
        match (self.0.field, count) {
            (Field::Sequence, 1) => write!(f, "1 entry {direction} in front"),
            (Field::Sequence, _) => write!(f, "{count} entries {direction} in front"),
            _ => write!(f, "{count} {direction}"),
        }
    }
}

/// ` (ue_host)`, or nothing for a literal.
pub(crate) struct Origin<'a>(pub &'a Exchange<'a>, pub &'a Source);

impl Display for Origin<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.1 {
            Source::Literal(_) | Source::Number(_) => Ok(()),
            source => write!(f, " ({})", Provenance(self.0, source)),
        }
    }
}

/// `5064 (ue_protected_port)`, or just the name where there is no value.
pub(crate) struct Named<'a>(pub &'a Exchange<'a>, pub &'a Source);

impl Display for Named<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0.resolve(self.1) {
            Ok(value) => write!(f, "{}{}", Shown(self.0.kind(self.1), value), Origin(self.0, self.1)),
            Err(_) => Provenance(self.0, self.1).fmt(f),
        }
    }
}

pub(crate) struct ElementName(pub &'static XmlElement);

impl Display for ElementName {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0.namespace {
            "" => write!(f, "<{}> of no namespace", self.0.local),
            namespace => write!(f, "<{}> of {namespace}", self.0.local),
        }
    }
}

pub(crate) struct Described<'a>(pub &'a Exchange<'a>, pub &'a Expect);

impl Described<'_> {
    fn joined(&self, f: &mut Formatter<'_>, all: &[Expect], separator: &str) -> fmt::Result {
        all.iter().enumerate().try_for_each(|(count, one)| {
            write!(f, "{}{}", if count == 0 { "" } else { separator }, Described(self.0, one))
        })
    }

    fn pattern(&self, f: &mut Formatter<'_>, pieces: &[Piece]) -> fmt::Result {
        let exchange = self.0;
        let source = |piece: &'_ Piece| match *piece {
            Piece::Text(_) => None,
            Piece::Hole(source, _) | Piece::Host(source) | Piece::Port { port: source, .. } => Some(source),
        };
        let is_assumed =
            |source: &Source| exchange.assumed_transport.is_some() && exchange.kind(source) == Kind::Transport;
        let value = |source: &Source| exchange.resolve(source).ok().filter(|_| !is_assumed(source));
        for piece in pieces {
            let (open, close) = match piece {
                Piece::Text(text) => (*text, ""),
                Piece::Port { is_optional: false, .. } => (":", ""),
                Piece::Port { is_optional: true, .. } => ("[:", "]"),
                Piece::Hole(..) | Piece::Host(_) => ("", ""),
            };
            f.write_str(open)?;
            match source(piece).map(|source| (source, value(&source))) {
                Some((source, Some(value))) => write!(f, "{}{close}", Shown(exchange.kind(&source), value))?,
                Some((source, None)) => write!(f, "{{{}}}{close}", Provenance(exchange, &source))?,
                None => {}
            }
        }
        let mut filled = pieces.iter().filter_map(source).filter(|source| value(source).is_some());
        if let Some(first) = filled.next() {
            write!(f, " ({}", Provenance(exchange, &first))?;
            filled.try_for_each(|source| write!(f, ", {}", Provenance(exchange, &source)))?;
            f.write_str(")")?;
        }
        Ok(())
    }

    fn endpoint(&self, f: &mut Formatter<'_>, host: &HostRule, port: &PortRule) -> fmt::Result {
        match host {
            HostRule::Any => f.write_str("any host"),
            HostRule::Is(source) => write!(f, "host {}", Named(self.0, source)),
            HostRule::Ip(source) => write!(f, "IP address {}", Named(self.0, source)),
            HostRule::IpOrFqdn(source) => write!(f, "a domain name or address {}", Named(self.0, source)),
        }?;
        match port {
            PortRule::Any => f.write_str(", any port or none"),
            PortRule::Is(source) => write!(f, ", port {}", Named(self.0, source)),
            PortRule::Optional(source) => write!(f, ", no port or port {}", Named(self.0, source)),
        }
    }
}

impl Display for Described<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (exchange, inner) = (self.0, |expect| Described(self.0, expect));
        match self.1 {
            Expect::Nothing => f.write_str("not checked"),
            Expect::Any => f.write_str("any value"),
            Expect::NonEmpty => f.write_str("any content, but not none"),
            Expect::Flag => f.write_str("present, with no value"),
            Expect::Absent => f.write_str("not present"),
            Expect::Optional(Expect::Any) => f.write_str("any value, or none"),
            Expect::Optional(expect) => write!(f, "if present, {}", inner(expect)),
            Expect::All([Expect::Any | Expect::NonEmpty, rest @ ..]) => self.joined(f, rest, ", and "),
            Expect::All(all) => self.joined(f, all, ", and "),
            Expect::OneOf(choices) => self.joined(f, choices, " or "),
            Expect::Every(expect) => write!(f, "in every value of the header, {}", inner(expect)),
            Expect::Not(expect) => write!(f, "not {}", inner(expect)),
            Expect::Is(Source::DialogText(DialogText::InviteCredentials)) => f.write_str("the INVITE's credentials"),
            Expect::Is(source) => Named(exchange, source).fmt(f),
            Expect::Pattern(pieces) => self.pattern(f, pieces),
            Expect::Entries(items) => self.joined(f, items, ", "),
            Expect::Among(input) => write!(f, "one of {}", Named(exchange, &Source::Input(*input))),
            Expect::Prefix { prefix, .. } => write!(f, "a value that starts with {}", Named(exchange, prefix)),
            Expect::Range(least, u32::MAX) => write!(f, "a number from {least} up"),
            Expect::Range(least, most) => write!(f, "a number from {least} to {most}"),
            Expect::SameAs { original: place, otherwise } => {
                let (source, message) = (&Source::Verbatim(place), exchange.message_name(place));
                match (exchange.resolve(source), otherwise) {
                    (Ok(_), _) if place.field != Field::Sequence => Named(exchange, source).fmt(f),
                    _ if place.offset != 0 => Provenance(exchange, source).fmt(f),
                    (Ok(_), _) | (_, Expect::Absent) => write!(f, "the same as in {message}"),
                    (Err(_), _) => write!(f, "the same as in {message}, or if that has none, {}", inner(otherwise)),
                }
            }
            Expect::Rest(rest) => write!(f, "the same as in {}", exchange.message_name(&rest.original)),
            Expect::AnyEntries => f.write_str("any entries"),
            Expect::HopsWithRows => f.write_str("the hops that have rows"),
            Expect::UnusedBranch => f.write_str("new in the dialog"),
            Expect::BodyLength => f.write_str("the length of the body"),
            Expect::Link(part) => write!(f, "a cid URL of the part {}", exchange.table.parts[usize::from(*part)].name),
            Expect::ServiceUrn(service) => write!(f, "{service} or a sub-service of it"),
            Expect::Endpoint(host, port) => self.endpoint(f, host, port),
            Expect::Custom(custom) => {
                f.write_str(exchange.value_type(custom).expected)?;
                let is_shown = |source: &&Source| {
                    matches!(source, Source::Input(_))
                        && !matches!(exchange.kind(source), Kind::Bytes | Kind::Message | Kind::Password | Kind::Key)
                        && exchange.resolve(source).is_ok()
                };
                custom
                    .arguments
                    .iter()
                    .filter(is_shown)
                    .try_for_each(|source| write!(f, "; {}", Named(exchange, source)))
            }
            Expect::Xml(pattern) => {
                pattern.elements.first().map_or(Ok(()), |root| write!(f, "XML with the root {}", ElementName(root)))
            }
            Expect::Line(pattern) => f.write_str(pattern.text),
        }
    }
}

/// What one row expects.
pub(crate) struct RowValue<'a>(pub &'a Exchange<'a>, pub RowId);

impl Display for RowValue<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let row = self.0.table.row(self.1);
        match (row.field, &row.expect) {
            (_, Expect::Nothing) => f.write_str("not checked"),
            (Field::Presence(Presence::Forbidden), _) => f.write_str("not present"),
            (Field::Presence(Presence::Optional), _) => f.write_str("well-formed, if present"),
            (Field::Presence(_), _) => f.write_str("present and well-formed"),
            (Field::Member, Expect::Not(banned)) => write!(f, "a list without {}", Described(self.0, banned)),
            (Field::Member, expect) => write!(f, "a list with {}", Described(self.0, expect)),
            (Field::Value | Field::RequestUri, expect @ Expect::Endpoint(..))
                if row.form != sip_template_syntax::form::Form::HostPort =>
            {
                write!(f, "a SIP URI with {}", Described(self.0, expect))
            }
            (Field::Parameter(name), expect) if !row.parameter.ends_with(name) => {
                write!(f, "{name}: {}", Described(self.0, expect))
            }
            (_, expect) => Described(self.0, expect).fmt(f),
        }
    }
}

/// `, with option-tag: sec-agree`: what the rows under a row demand of something that is missing.
pub(crate) struct Contents<'a, I>(pub &'a Exchange<'a>, pub RowId, pub I);

impl<I: Iterator<Item = RowId> + Clone> Display for Contents<'_, I> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let cited = self.0.table.row(self.1).condition;
        self.2.clone().enumerate().try_for_each(|(count, row)| {
            let (row, lead) = (self.0.table.row(row), if count == 0 { ", with" } else { ";" });
            write!(f, "{lead} {}", row.parameter)?;
            if !matches!(row.field, Field::Presence(_)) {
                write!(f, ": {}", Described(self.0, &row.expect))?;
            }
            if row.condition == cited { Ok(()) } else { write!(f, " (when {})", row.condition) }
        })
    }
}
