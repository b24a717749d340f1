//! Spelling a message otherwise. Each spelling is one pass over the message that gives a list of edits.

mod headers;
mod multipart;
mod respellings;
mod spacing;
mod spelling;
mod uris;
mod xml;

use alloc::vec::Vec;

use fastrand::Rng;
use sip_template_syntax::element::Element;
use sip_template_syntax::header::Header;

pub use self::respellings::{Respelling, Respellings, Withheld};
pub use self::spelling::Spelling;
use super::edit::{Edit, contains, other_case};
use super::outline::{Entity, HeaderLine, Outline, Value};
use crate::{AsMessage, Message, ParseError};

impl Spelling {
    /// Respells any message in this way wherever it can be. It needs no table, and a message without such a place
    /// comes back as it is.
    ///
    /// A header that is malformed keeps its value, and so do all bytes that a digest or a signature covers.
    ///
    /// ```
    /// # use sip_template::suite::Spelling;
    /// let respelled = Spelling::CompactNames.apply("BYE sip:a.example SIP/2.0\r\nCall-ID: 7a\r\n\r\n")?;
    /// assert_eq!(respelled, b"BYE sip:a.example SIP/2.0\r\ni: 7a\r\n\r\n");
    /// # Ok::<(), sip_template::ParseError>(())
    /// ```
    ///
    /// # Errors
    /// If the message cannot be read at all.
    pub fn apply<'m>(self, message: impl AsMessage<'m>) -> Result<Vec<u8>, ParseError> {
        let outline = Outline::of(Message::parse(message.bytes())?);
        Ok(self.respell(&outline, Chooser::everywhere(), Scope::Unsigned))
    }

    /// Respells any message in all of these ways, each at about half of its places. The seed chooses the places.
    ///
    /// # Errors
    /// If the message cannot be read at all, or comes to pass a limit such as that of 256 header lines.
    pub fn mix<'m>(spellings: &[Self], seed: u64, message: impl AsMessage<'m>) -> Result<Vec<u8>, ParseError> {
        let mut random = Rng::with_seed(seed);
        let original = Message::parse(message.bytes())?.as_bytes().to_vec();
        spellings.iter().try_fold(original, |message, spelling| {
            Ok(spelling.respell(
                &Outline::of(Message::parse(&message)?),
                Chooser::here_and_there(&mut random),
                Scope::Unsigned,
            ))
        })
    }

    fn respell(self, outline: &Outline<'_>, chooser: Chooser, scope: Scope) -> Vec<u8> {
        let may_respell_body = may_respell_body(outline, scope);
        let mut pass = Pass { outline, chooser, scope, may_respell_body, edits: Vec::new() };
        match self {
            Self::CompactNames => pass.compact_names(),
            Self::HeaderNameCase => pass.header_name_case(),
            Self::ParameterNameCase => pass.parameter_name_case(),
            Self::TokenCase => pass.token_case(),
            Self::UriCase => pass.uri_case(),
            Self::JoinedLists => pass.joined_lists(),
            Self::SplitLists => pass.split_lists(),
            Self::ListOrder => pass.list_order(),
            Self::HeaderOrder => pass.header_order(),
            Self::ParameterOrder => pass.parameter_order(),
            Self::UriParameterOrder => pass.uri_parameter_order(),
            Self::AngleBrackets => pass.angle_brackets(),
            Self::Quotes => pass.quotes(),
            Self::LeadingZeros => pass.leading_zeros(),
            Self::Escapes => pass.escapes(),
            Self::VisualSeparators => pass.visual_separators(),
            Self::Ipv6 => pass.ipv6(),
            Self::NoWhiteSpace => pass.no_white_space(),
            Self::SpaceBeforeColon => pass.space_before_colon(),
            Self::WhiteSpace => pass.white_space(),
            Self::Folding => pass.folding(),
            Self::Boundary => pass.boundary(),
            Self::BoundaryPadding => pass.boundary_padding(),
            Self::Preamble => pass.preamble(),
            Self::XmlPrefixes => pass.each_document(Pass::xml_prefixes),
            Self::XmlAttributeOrder => pass.each_element(Pass::xml_attribute_order),
            Self::XmlQuotes => pass.each_element(Pass::xml_quotes),
            Self::XmlReferences => pass.each_element(Pass::xml_references),
            Self::XmlCdata => pass.each_element(Pass::xml_cdata),
            Self::XmlEmptyElements => pass.each_element(Pass::xml_empty_element),
            Self::XmlComments => pass.each_element(Pass::xml_comments),
            Self::XmlWhiteSpace => pass.each_element(Pass::xml_white_space),
            Self::XmlDeclaration => pass.each_document(Pass::xml_declaration),
            Self::XmlByteOrderMark => pass.each_document(Pass::xml_byte_order_mark),
        }
        let respelled = outline.apply(&pass.edits);
        debug_assert!(respelled.is_some(), "the edits of {self} overlap");
        respelled.unwrap_or_else(|| outline.bytes().into())
    }
}

/// How much of a message may be respelled.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    Headers,
    /// The body too, unless `qop=auth-int` or the XML signature in another part covers it.
    Unsigned,
    /// The caller computes that digest or signature anew.
    Everything,
}

/// Chooses the places that are respelled, and among several spellings of a place.
#[derive(Clone)]
struct Chooser {
    random: Rng,
    is_everywhere: bool,
}

impl Chooser {
    fn everywhere() -> Self {
        Self { random: Rng::with_seed(0), is_everywhere: true }
    }

    fn here_and_there(random: &mut Rng) -> Self {
        Self { random: random.fork(), is_everywhere: false }
    }

    fn takes_place(&mut self) -> bool {
        self.is_everywhere || self.random.bool()
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.u32(..choices.len() as u32) as usize]
    }

    fn reorder<T>(&mut self, items: &mut [T]) {
        if self.is_everywhere { items.reverse() } else { self.random.shuffle(items) }
    }
}

struct Pass<'p, 'm> {
    outline: &'p Outline<'m>,
    chooser: Chooser,
    scope: Scope,
    may_respell_body: bool,
    edits: Vec<Edit<'m>>,
}

impl<'p, 'm> Pass<'p, 'm> {
    /// Makes these edits together, if the chooser takes the place.
    fn maybe(&mut self, edits: impl IntoIterator<Item = Edit<'m>>) {
        if self.chooser.takes_place() {
            self.edits.extend(edits);
        }
    }

    fn recase(&mut self, text: &'m [u8]) {
        self.maybe([Edit::replace(text, other_case(text))]);
    }

    /// Lets the pieces change places.
    fn reorder(&mut self, pieces: impl IntoIterator<Item = &'m [u8]>) {
        let places: Vec<_> = pieces.into_iter().collect();
        let mut pieces = places.clone();
        self.chooser.reorder(&mut pieces);
        self.edits.extend(places.into_iter().zip(pieces).map(|(place, piece)| Edit::replace(place, piece)));
    }

    /// The message, and its parts unless the body must stay as it is.
    fn entities(&self) -> &'p [Entity<'m>] {
        if self.may_respell_body { &self.outline.entities } else { &self.outline.entities[..1] }
    }

    fn lines(&self) -> impl Iterator<Item = &'p HeaderLine<'m>> + use<'p, 'm> {
        self.entities().iter().flat_map(|entity| &entity.lines)
    }

    /// The well-formed values of the headers that may be respelled.
    fn values(&self) -> Vec<(Header, Value<'m>)> {
        let lines = self.lines().filter(|line| has_known_spellings(line.header));
        lines.flat_map(|line| line.values().into_iter().map(|value| (line.header, value))).collect()
    }
}

/// Whether an Identity header signs the addresses, the CSeq and the body (RFC 4474, RFC 8224).
fn has_identity(outline: &Outline<'_>) -> bool {
    outline.top().lines.iter().any(|line| line.header == Header::Identity)
}

fn may_respell_body(outline: &Outline<'_>, scope: Scope) -> bool {
    let top = outline.top();
    let covers_body = |line: &HeaderLine<'_>| {
        let is_credentials = matches!(line.header, Header::Authorization | Header::ProxyAuthorization)
            || line.name.to_ascii_lowercase().ends_with(b"authentication-info");
        is_credentials && contains(&line.value.to_ascii_lowercase(), "auth-int")
    };
    let is_smime = |entity: &Entity<'_>| {
        let is_signed = |content_type: Element<'_>| content_type.value.to_ascii_lowercase().ends_with(b"signed");
        !entity.delimiters.is_empty() && entity.content_type().is_some_and(is_signed)
    };
    // A wrong length could come out right by chance.
    let has_wrong_length = top.lines_of("Content-Length").count() != top.right_length().iter().len();
    !(scope == Scope::Headers || has_wrong_length || has_identity(outline) || outline.entities.iter().any(is_smime))
        && (scope == Scope::Everything || !top.lines.iter().any(covers_body))
}

/// The headers whose own grammar allows all that the passes do to a value. Others keep theirs: Privacy, for one, has
/// no white space around its semicolons.
#[rustfmt::skip]
fn has_known_spellings(header: Header) -> bool {
    use Header::*;
    matches!(
        header,
        Accept | AcceptContact | AcceptEncoding | AlertInfo | Allow | AllowEvents | Authorization | CallInfo | Contact
            | ContentDisposition | ContentLength | ContentType | CSeq | ErrorInfo | Event | Expires | FeatureCaps | From
            | Geolocation | GeolocationRouting | InfoPackage | MaxForwards | MinExpires | MinSe | PAccessNetworkInfo
            | PAssertedIdentity | PAssociatedUri | PCalledPartyId | PEarlyMedia | PPreferredIdentity | Path
            | ProxyAuthenticate | ProxyAuthorization | ProxyRequire | RAck | Reason | RecordRoute | RecvInfo | ReferTo
            | RejectContact | ReplyTo | Require | Route | RSeq | SecurityClient | SecurityServer | SecurityVerify
            | ServiceRoute | SessionExpires | SubscriptionState | Supported | To | Unsupported | Via | WwwAuthenticate
    )
}
