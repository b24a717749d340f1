//! Where the header lines, values, parameters and parts of a message lie.

use alloc::string::ToString;
use alloc::vec;
use alloc::vec::Vec;

use memchr::memmem;
use sip_template_syntax::chars::{self, trim};
use sip_template_syntax::element::{Element, Elements};
use sip_template_syntax::header::Header;
use sip_template_syntax::text;

use super::edit::{Edit, end_of, range_in, span, splice};
use crate::Message;

/// A message as slices that an [`Edit`] can name.
pub(super) struct Outline<'m> {
    pub message: Message<'m>,
    /// The message, and then the parts of its multipart if that can be read.
    pub entities: Vec<Entity<'m>>,
}

/// What has headers and content: the message, or a part of a multipart (RFC 2045 2.4).
pub(super) struct Entity<'m> {
    pub lines: Vec<HeaderLine<'m>>,
    /// The empty slice after the last header line.
    pub end_of_headers: &'m [u8],
    pub content: &'m [u8],
    /// The bytes of a part, from its delimiter up to the next delimiter.
    pub whole: &'m [u8],
    /// A multipart's boundary as it stands in each delimiter. The last delimiter closes the multipart.
    pub delimiters: Vec<&'m [u8]>,
}

#[derive(Clone, Copy)]
pub(super) struct HeaderLine<'m> {
    pub header: Header,
    pub name: &'m [u8],
    /// All that follows the colon, without the line's end.
    pub value: &'m [u8],
    /// The whole header line, its line end included.
    pub whole: &'m [u8],
}

/// One value of a header.
#[derive(Clone, Copy)]
pub(super) struct Value<'m> {
    pub element: Element<'m>,
    /// The bytes that go when the value is taken out: the value with its comma, or its whole line.
    pub removal: &'m [u8],
}

#[derive(Clone, Copy)]
pub(super) struct Parameter<'m> {
    pub name: &'m [u8],
    /// The parameter's value with any quotes. It is empty for a flag.
    pub value: &'m [u8],
    pub whole: &'m [u8],
    /// The bytes that go when the parameter is taken out, which include its separator.
    pub removal: &'m [u8],
}

impl<'m> Outline<'m> {
    pub fn of(message: Message<'m>) -> Self {
        let mut entities = vec![Entity::new(message.header_block(), message.rest)];
        let parts = message.parts().ok().filter(|_| entities[0].boundary().is_some());
        for part in parts.iter().flat_map(|parts| parts.iter()) {
            let mut entity = Entity::new(part.0.head, part.content());
            if let Some(parent) = entities.iter_mut().rfind(|it| range_in(it.content, part.0.head).is_some()) {
                entity.whole = parent.add_part(part.0.head, part.content()).unwrap_or_default();
            }
            entities.push(entity);
        }
        Self { message, entities }
    }

    pub fn parse(bytes: &'m [u8]) -> Option<Self> {
        Message::parse(bytes).ok().map(Self::of)
    }

    pub fn bytes(&self) -> &'m [u8] {
        self.message.as_bytes()
    }

    /// The message's own headers and its whole body.
    pub fn top(&self) -> &Entity<'m> {
        &self.entities[0]
    }

    /// The edited message. Each Content-Length that was right is right again.
    pub fn apply(&self, edits: &[Edit<'m>]) -> Option<Vec<u8>> {
        let mut edits = edits.to_vec();
        for entity in self.entities.iter().rev() {
            let within = edits.iter().filter(|edit| range_in(entity.content, edit.at).is_some());
            let length = within.fold(entity.content.len(), |sum, it| (sum + it.with.len()).saturating_sub(it.at.len()));
            if let Some(digits) = entity.right_length().filter(|_| length != entity.content.len()) {
                let zeros = digits[..digits.len() - 1].iter().take_while(|digit| **digit == b'0').count();
                edits.push(Edit::replace(&digits[zeros..], length.to_string()));
            }
        }
        splice(self.bytes(), &edits)
    }
}

impl<'m> Entity<'m> {
    fn new(head: &'m [u8], content: &'m [u8]) -> Self {
        let (mut lines, mut rest) = (Vec::new(), head);
        while let Some(line) = HeaderLine::first_of(rest) {
            rest = &rest[line.whole.len()..];
            lines.push(line);
        }
        Self { lines, end_of_headers: &rest[..0], content, whole: &[], delimiters: Vec::new() }
    }

    /// Notes the delimiters around the next part of this multipart, and returns the part with the one before it.
    fn add_part(&mut self, head: &[u8], content: &[u8]) -> Option<&'m [u8]> {
        let (all, boundary) = (self.content, self.boundary()?);
        let start = memmem::rfind(&all[..range_in(all, head)?.start], boundary)?;
        let next = range_in(all, content)?.end + "\r\n--".len();
        self.delimiters.pop();
        self.delimiters.extend([&all[start..start + boundary.len()], all.get(next..next + boundary.len())?]);
        all.get(start.checked_sub("--".len())?..next - "--".len())
    }

    /// The lines of the header of this name.
    pub fn lines_of(&self, name: &str) -> impl Iterator<Item = HeaderLine<'m>> + Clone {
        let header = Header::named(name.as_bytes());
        self.lines.iter().copied().filter(move |line| line.is(header, name.as_bytes()))
    }

    /// The values of the header of this name, from the lines that are well-formed.
    pub fn values_of(&self, name: &str) -> Vec<Value<'m>> {
        self.lines_of(name).flat_map(|line| line.values()).collect()
    }

    pub fn content_type(&self) -> Option<Element<'m>> {
        self.values_of("Content-Type").first().map(|value| value.element)
    }

    /// The boundary without quotes, if the entity is a multipart.
    pub fn boundary(&self) -> Option<&'m [u8]> {
        let content_type = self.content_type()?;
        chars::strip_prefix_ignoring_case(content_type.value, b"multipart")?;
        content_type.parameter(b"boundary").map(|boundary| text::unquoted(boundary).as_bytes())
    }

    /// The digits of Content-Length, if they count the content.
    pub fn right_length(&self) -> Option<&'m [u8]> {
        let digits = trim(self.lines.iter().find(|line| line.header == Header::ContentLength)?.value);
        chars::decimal(digits).filter(|length| *length as usize == self.content.len()).map(|_| digits)
    }

    pub fn add_header(&self, name: &str, value: &[u8]) -> Edit<'m> {
        Edit::replace(self.end_of_headers, [name.as_bytes(), b": ", value, b"\r\n"].concat())
    }

    pub fn remove_header(&self, name: &str) -> Vec<Edit<'m>> {
        self.lines_of(name).map(|line| Edit::remove(line.whole)).collect()
    }
}

impl<'m> HeaderLine<'m> {
    fn first_of(head: &'m [u8]) -> Option<Self> {
        let end = memmem::find_iter(head, b"\r\n").find(|at| !matches!(head.get(at + 2), Some(b' ' | b'\t')))?;
        let (name, value) = chars::split_once(&head[..end], b':')?;
        let name = name.trim_ascii_end();
        Some(Self { header: Header::named(name), name, value, whole: &head[..end + 2] })
    }

    pub fn is(&self, header: Header, name: &[u8]) -> bool {
        self.header == header && (header != Header::Extension || self.name.eq_ignore_ascii_case(name))
    }

    /// A line that is malformed has none.
    pub fn values(&self) -> Vec<Value<'m>> {
        let elements: Vec<_> = Elements::new(self.header, self.value).collect::<Result<_, _>>().unwrap_or_default();
        let value = |(number, element): (usize, &Element<'m>)| {
            let removal = match (number.checked_sub(1), elements.get(number + 1)) {
                (Some(previous), _) => span(self.whole, end_of(elements[previous].raw), element.raw),
                (None, Some(next)) => span(self.whole, element.raw, &next.raw[..0]),
                (None, None) => self.whole,
            };
            Value { element: *element, removal }
        };
        elements.iter().enumerate().map(value).collect()
    }
}

/// The parameters of a header value.
pub(super) fn parameters<'m>(element: &Element<'m>) -> Vec<Parameter<'m>> {
    let all = element.parameters;
    let mut previous = &all[..0];
    let located = element.each_parameter().map(|parameter| {
        let whole =
            span(all, parameter.name, if parameter.value.is_empty() { parameter.name } else { parameter.value });
        let removal = span(all, end_of(core::mem::replace(&mut previous, whole)), whole);
        Parameter { name: parameter.name, value: parameter.value, whole, removal }
    });
    let mut located: Vec<_> = located.collect();
    // The first parameter of credentials has no separator before it.
    if let [first, second, ..] = &mut located[..]
        && !trim(first.removal).starts_with(b";")
    {
        first.removal = span(all, first.whole, &second.whole[..0]);
    }
    located
}

/// The parameters of a SIP or tel URI.
pub(super) fn uri_parameters<'m>(uri: &crate::Uri<'m>) -> Vec<Parameter<'m>> {
    let raw = uri.as_str().as_bytes();
    let located = |whole: &'m [u8]| {
        let (name, value) = chars::split_once(whole, b'=').unwrap_or((whole, end_of(whole)));
        let range = range_in(raw, whole)?;
        Some(Parameter { name, value, whole, removal: raw.get(range.start.checked_sub(1)?..range.end)? })
    };
    let pieces = sip_template_syntax::uri::parameters(uri).split(|byte| *byte == b';');
    pieces.filter(|piece| !piece.is_empty()).filter_map(located).collect()
}
