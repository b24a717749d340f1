//! One part of a body, and the public view of the parts.

use core::fmt;

use arrayvec::ArrayVec;
use sip_template_syntax::chars::{self, ascii, same_ignoring_case, trim};
use sip_template_syntax::header::Header;
use sip_template_syntax::{compare, element, limits, text};

use super::Body;
use crate::Text;
use crate::message::{Headers, Index, Message, Name};

#[derive(Clone, Copy)]
pub(crate) struct BodyPart<'a> {
    pub head: &'a [u8],
    pub content: &'a [u8],
    /// `type/subtype`. It is empty where Content-Type is absent or malformed.
    pub media_type: &'a [u8],
    /// The Content-ID without brackets. It is empty where that is absent or malformed.
    pub id: &'a [u8],
    /// The encoding that the content is in, such as `base64` or `gzip`. It is empty if there is none.
    pub encoding: &'a [u8],
    /// The `charset` parameter, unless it is UTF-8.
    pub charset: &'a [u8],
    /// Whether Content-Type cannot be read, or a second line contradicts `media_type`.
    pub is_type_unknown: bool,
    /// Whether the part stands in a multipart and has no Content-Type, which makes it `text/plain` (RFC 2046 5.1).
    pub has_default_type: bool,
    /// The multiparts that hold this part, as bits by their number.
    pub ancestors: u32,
}

/// The parts of a body, from [`Message::parts`].
#[derive(Clone)]
pub struct Parts<'a>(pub(crate) Body<'a>);

impl<'a> Parts<'a> {
    /// The parts in the order that they stand in. A nested multipart comes before its own parts.
    pub fn iter(&self) -> impl Iterator<Item = Part<'a>> + use<'a, '_> {
        self.0.parts().copied().map(Part)
    }

    /// The first part of a media type such as `application/sdp`.
    pub fn of_type(&self, media_type: &str) -> Option<Part<'a>> {
        self.0.parts().find(|part| part.is(media_type)).copied().map(Part)
    }

    /// The parts that have a Content-ID, in the order in which an answer to `message` would refer to them: those that
    /// Call-Info links with their type as its purpose (RFC 8147 9.1.1), those linked otherwise, and then the rest.
    pub(crate) fn referable(&self, message: &Message<'a>) -> impl Iterator<Item = &BodyPart<'a>> + use<'a, '_> {
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        enum Rank {
            LinkedForItsType,
            Linked,
            Unlinked,
        }
        let with_id = self.0.parts().enumerate().filter(|(_, part)| !part.id.is_empty());
        let mut ranked: ArrayVec<_, { limits::BODY_PARTS }> =
            with_id.map(|(number, part)| (Rank::Unlinked, number, part)).collect();
        for header in [Header::CallInfo, Header::Geolocation] {
            for link in message.fields().values(header.into()).flatten() {
                let purpose = link.parameter(b"purpose").map(|purpose| text::unquoted(purpose).as_bytes());
                for (rank, _, part) in
                    ranked.iter_mut().filter(|(.., part)| link.uri.is_some_and(|url| Part(**part).is_named_by(&url)))
                {
                    let name = part.subtype().split(|&byte| byte == b'+').next().unwrap_or_default();
                    let is_for_its_type = purpose.is_some_and(|purpose| same_ignoring_case(purpose, name));
                    *rank = if is_for_its_type { Rank::LinkedForItsType } else { Rank::Linked.min(*rank) };
                }
            }
        }
        ranked.sort_unstable_by_key(|&(rank, number, _)| (rank, number));
        ranked.into_iter().map(|(.., part)| part)
    }
}

/// The type and the Content-ID of each part that an answer may refer to, the likeliest first.
pub(crate) struct PartIds<'a>(ArrayVec<(&'a [u8], &'a [u8]), { limits::BODY_PARTS }>);

impl<'a> PartIds<'a> {
    /// `None` if the body is malformed.
    #[inline(never)] // The parts take kilobytes of stack, which the check that follows should not keep.
    pub fn of(message: &Message<'a>) -> Option<Self> {
        let parts = message.parts().ok()?;
        Some(Self(parts.referable(message).map(|part| (part.media_type, part.id)).collect()))
    }

    pub fn id_of(&self, media_type: &str) -> Option<&'a [u8]> {
        self.0.iter().find(|(found, _)| is_media_type(found, media_type)).map(|&(_, id)| id)
    }
}

fn is_media_type(found: &[u8], wanted: &str) -> bool {
    found.len() >= wanted.len() && compare::same_bare_value(Header::ContentType.grammar(), found, wanted.as_bytes())
}

impl fmt::Debug for Parts<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

impl<'a> BodyPart<'a> {
    /// Indexes the part's header lines for `read`.
    #[inline(never)] // The index takes kilobytes of stack, which the check of the content should not keep.
    pub fn with_headers<R>(&self, read: impl FnOnce(Headers<'_, 'a>) -> R) -> R {
        let mut index = Index::new();
        index.is_of_part = true;
        // The lines were read when the part was found. A part without content may lack the empty line.
        let _ = index.read(self.head, self.head);
        read(Headers { index: &index, text: self.head })
    }

    #[inline]
    pub fn is(&self, media_type: &str) -> bool {
        is_media_type(self.media_type, media_type)
    }

    /// Like [`is`](Self::is), but a part without Content-Type has MIME's default.
    pub fn is_or_defaults_to(&self, media_type: &str) -> bool {
        self.is(media_type) || self.has_default_type && media_type.eq_ignore_ascii_case("text/plain")
    }

    fn subtype(&self) -> &'a [u8] {
        element::type_and_subtype(self.media_type).map_or(&[], |(_, subtype)| subtype)
    }

    /// The charset, unless the content reads the same in it as in UTF-8.
    pub fn foreign_charset(&self) -> Option<&'a [u8]> {
        let extends_ascii = |name: &&str| chars::strip_prefix_ignoring_case(self.charset, name.as_bytes()).is_some();
        let reads_the_same =
            || ["us-ascii", "iso-8859-", "windows-125"].iter().any(extends_ascii) && self.content.is_ascii();
        (!self.charset.is_empty() && !reads_the_same()).then_some(self.charset)
    }

    /// Whether a `cid:` URL, less its scheme, names this part (RFC 2392).
    pub fn answers_to(&self, cid: &[u8]) -> bool {
        match chars::find(b'%', cid) {
            None => !cid.is_empty() && cid == self.id,
            Some(_) => chars::unescaped(cid).map(|(byte, _)| byte).eq(self.id.iter().copied()),
        }
    }
}

/// One part of a body.
#[derive(Clone, Copy)]
pub struct Part<'a>(pub(crate) BodyPart<'a>);

impl<'a> Part<'a> {
    /// The `type/subtype` of its Content-Type, as written.
    pub fn media_type(&self) -> Option<&'a str> {
        (!self.0.media_type.is_empty()).then(|| ascii(self.0.media_type))
    }

    /// Whether its type is one of XML: `application/xml`, `text/xml` or any that ends in `+xml`.
    pub fn is_xml(&self) -> bool {
        self.0.subtype().rsplit(|&byte| byte == b'+').next().is_some_and(|suffix| suffix.eq_ignore_ascii_case(b"xml"))
    }

    /// The encoding that its [content](Self::content) is still in, such as `base64` or `gzip`, as its
    /// Content-Transfer-Encoding or Content-Encoding names it. Those that change nothing, such as `binary`, do not count.
    pub fn encoding(&self) -> Option<&'a str> {
        (!self.0.encoding.is_empty()).then(|| ascii(self.0.encoding))
    }

    /// Its Content-ID, without the brackets.
    pub fn content_id(&self) -> Option<&'a str> {
        (!self.0.id.is_empty()).then(|| ascii(self.0.id))
    }

    /// Whether a `cid:` URL names this part.
    pub fn is_named_by(&self, url: &crate::Uri<'_>) -> bool {
        url.scheme() == crate::Scheme::Cid && self.0.answers_to(sip_template_syntax::uri::after_scheme(url))
    }

    /// The unread value of one of its headers.
    pub fn header(&self, name: &str) -> Option<Text<'a>> {
        self.0.with_headers(|headers| headers.lines(Name::of(name)).next()).map(|value| text::verbatim(trim(value)))
    }

    /// Its bytes as the message has them. No [encoding](Self::encoding) is undone.
    pub fn content(&self) -> &'a [u8] {
        self.0.content
    }
}

impl fmt::Debug for Part<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Part")
            .field("media_type", &self.media_type())
            .field("content_id", &self.content_id())
            .field("length", &self.0.content.len())
            .finish()
    }
}
