//! Turns tokens into events, and checks the structure that the tokenizer does not.

use core::fmt;

use arrayvec::ArrayVec;
use xmltok::{ElementEnd, Token, Tokenizer};

use super::error::Cause;
use super::namespaces::{Namespace, Scope};
use super::plain::Plain;
use super::tag::{Attributes, QName, within};
use super::{Attribute, Event, MAX_DEPTH, Name, Span, XmlError, XmlText, declaration, is_space, reference};

/// Reads XML one [`Event`] at a time, checking it as it goes.
///
/// The input is known to be well-formed only once [`read`](Self::read) has returned `Ok(None)`.
///
/// ```
/// # use sip_template_syntax::xml::{Event, Reader, XmlError};
/// let mut reader = Reader::new(br#"<c:call xmlns:c="urn:example" to="Tom &amp; Ann"/>"#)?;
/// while let Some(event) = reader.read()? {
///     if let Event::Start { name, .. } = event {
///         assert!(name.is("urn:example", "call"));
///         assert_eq!(reader.attribute("to").unwrap(), "Tom & Ann");
///     }
/// }
/// # Ok::<(), XmlError>(())
/// ```
#[derive(Clone)]
pub struct Reader<'a> {
    pub(super) input: &'a str,
    pub(super) position: usize,
    pub(super) state: State,
    pub(super) scope: Scope,
    pub(super) attributes: Attributes,
    open: ArrayVec<Element, MAX_DEPTH>,
    top: TopLevel,
}

#[derive(Clone, Copy)]
pub(super) enum State {
    Content,
    /// The last event was a `Start`.
    Started {
        empty: bool,
    },
    Failed(XmlError),
}

/// What may stand outside all elements.
#[derive(Clone, Copy, PartialEq, Eq)]
enum TopLevel {
    BeforeRoot,
    AfterRoot,
    Fragment,
}

/// An open element.
#[derive(Clone, Copy)]
pub(super) struct Element {
    /// The start tag.
    pub tag: Span,
    name_end: u32,
    /// How many namespace bindings its ancestors made.
    pub inherited: u8,
}

impl Element {
    #[inline(always)]
    pub fn name(&self) -> Span {
        Span { start: self.tag.start + 1, end: self.name_end }
    }
}

impl<'a> Reader<'a> {
    /// Begins to read a whole document, which may open with a byte order mark and an XML declaration.
    ///
    /// # Errors
    ///
    /// The bytes are not UTF-8, or the declaration is malformed or names another encoding.
    /// US-ASCII and ISO-8859-1 are accepted when every byte is ASCII.
    #[inline]
    pub fn new(document: &'a [u8]) -> Result<Self, XmlError> {
        let (input, position) = declaration::read(document)?;
        Self::begin(input, position, TopLevel::BeforeRoot)
    }

    /// Begins to read element content: any mix of text and balanced elements, without an XML declaration.
    ///
    /// It must declare the prefixes that it uses. Content that reads to its end is well-formed
    /// between any start tag and its end tag.
    ///
    /// # Errors
    ///
    /// The bytes are not UTF-8.
    #[inline]
    pub fn fragment(content: &'a [u8]) -> Result<Self, XmlError> {
        let input = str::from_utf8(content).map_err(|error| Cause::NotUtf8.at(error.valid_up_to()))?;
        Self::begin(input, 0, TopLevel::Fragment)
    }

    #[inline]
    fn begin(input: &'a str, position: usize, top: TopLevel) -> Result<Self, XmlError> {
        u32::try_from(input.len()).map_err(|_| Cause::TooLarge.at(0))?;
        Ok(Self {
            input,
            position,
            state: State::Content,
            scope: Scope::new(),
            attributes: Attributes::new(),
            open: ArrayVec::new(),
            top,
        })
    }

    /// The next event, or `None` once the whole input has proved well-formed.
    ///
    /// # Errors
    ///
    /// The input is not well-formed, has a DTD or passes a limit. Every later call returns the same error.
    #[inline]
    pub fn read(&mut self) -> Result<Option<Event<'a>>, XmlError> {
        self.read_with(&mut |_, _| {})
    }

    /// The attributes of the last [`Event::Start`] in the order written, without namespace declarations.
    #[inline]
    pub fn attributes(&self) -> impl Iterator<Item = Attribute<'a>> + '_ {
        let attributes = self.attributes.as_slice().iter();
        attributes.map(|raw| Attribute { name: self.name(raw.namespace, raw.name), value: raw.text(self.input) })
    }

    /// The value of the last [`Event::Start`]'s attribute that is called `local` and is in no namespace.
    pub fn attribute(&self, local: &str) -> Option<XmlText<'a>> {
        let mut plain = self.attributes.as_slice().iter().filter(|raw| raw.namespace == Namespace::None);
        plain.find(|raw| raw.name.local.bytes(self.input) == local.as_bytes()).map(|raw| raw.text(self.input))
    }

    /// How many elements are open: 1 just after the root's [`Event::Start`], 0 just after its [`Event::End`].
    #[inline]
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// The elements that are open, outermost first.
    #[inline]
    pub(super) fn open_elements(&self) -> &[Element] {
        &self.open
    }

    /// `read`, which also hands over the target and data of each processing instruction that it passes.
    #[inline]
    pub(super) fn read_with(&mut self, instruction: &mut dyn FnMut(&str, &str)) -> Result<Option<Event<'a>>, XmlError> {
        let event = self.advance(instruction);
        if let Err(error) = &event {
            self.state = State::Failed(*error);
            self.attributes.clear();
        }
        event
    }

    fn advance(&mut self, instruction: &mut dyn FnMut(&str, &str)) -> Result<Option<Event<'a>>, XmlError> {
        match core::mem::replace(&mut self.state, State::Content) {
            State::Failed(error) => return Err(error),
            State::Started { empty: true } => return self.close(self.position).map(Some),
            State::Started { empty: false } | State::Content => {}
        }
        let mut plain = Plain::at(self.input, self.position);
        if self.open.is_empty() && self.top != TopLevel::Fragment {
            plain.space();
            self.position = plain.position();
        }
        if plain.take(b"<").is_none() {
            if !self.open.is_empty()
                && let Some(span) = plain.text()
            {
                return Ok(Some(self.text(span)));
            }
        } else if let Some(end) = self.plain_end_tag() {
            return self.close(end).map(Some);
        } else {
            let (tag_start, inherited) = (self.position, self.scope.bindings().len());
            if let Some((name, empty)) = self.plain_start_tag(&mut plain, inherited) {
                self.enter(tag_start)?;
                self.position = plain.position();
                return self.opened(name, tag_start, inherited, empty).map(Some);
            }
            self.scope.truncate(inherited);
        }
        if self.position == self.input.len() && self.open.is_empty() && self.top == TopLevel::AfterRoot {
            return Ok(None);
        }
        self.advance_by_tokens(instruction)
    }

    fn advance_by_tokens(&mut self, instruction: &mut dyn FnMut(&str, &str)) -> Result<Option<Event<'a>>, XmlError> {
        // A tokenizer cannot be cloned, but between tags its only state is a position.
        let mut tokens = Tokenizer::from_fragment(self.input, self.position..self.input.len());
        while let Some(token) = self.token(&mut tokens)? {
            let span = Span::new(self.position, token.range().end);
            let outside = self.open.is_empty() && self.top != TopLevel::Fragment;
            match token {
                Token::ElementStart { start, local, .. } => {
                    return self.start(QName::new(start + 1, start, local)?, &mut tokens).map(Some);
                }
                Token::ElementEnd { start, el_end: ElementEnd::Close(_, local), .. } => {
                    let name = QName::new(start + 2, start, local)?.whole().bytes(self.input);
                    if self.open_elements().last().is_some_and(|open| open.name().bytes(self.input) != name) {
                        return Err(Cause::Mismatch.at(span.start()));
                    }
                    return self.close(span.end()).map(Some);
                }
                Token::Text { .. } | Token::Cdata { .. } if outside => {
                    if let Some(index) = span.of(self.input).find(|c| !is_space(c)) {
                        return Err(Cause::TextOutsideRoot.at(span.start() + index));
                    }
                }
                Token::Text { .. } => {
                    reference::check(self.input, span)?;
                    return Ok(Some(self.text(span)));
                }
                Token::Cdata { .. } => return Ok(Some(self.text(span))),
                Token::ProcessingInstruction { start, target, content, .. } => {
                    let target = within(start, target);
                    self.check_target(target).map_err(|cause| cause.at(span.start()))?;
                    instruction(target.of(self.input), within(start, content).of(self.input));
                }
                Token::Comment { .. } => {}
                _ => return Err(Cause::UnknownMarkup.at(span.start())),
            }
            self.position = span.end();
        }
        match self.open_elements().last() {
            Some(open) => Err(Cause::Unclosed.at(open.tag.start())),
            None if self.top == TopLevel::BeforeRoot => Err(Cause::NoRoot.at(self.position)),
            None => Ok(None),
        }
    }

    #[inline]
    fn token(&self, tokens: &mut Tokenizer<'a>) -> Result<Option<Token>, XmlError> {
        let is_in_prolog = self.top == TopLevel::BeforeRoot;
        tokens
            .next()
            .transpose()
            .map_err(|error| XmlError::from_tokenizer(error, self.input, self.position, is_in_prolog))
    }

    /// Where `</name>` ends, if that comes next. The name was checked in the start tag.
    #[inline]
    fn plain_end_tag(&self) -> Option<usize> {
        let rest = self.input.as_bytes().get(self.position..)?.strip_prefix(b"</")?;
        let rest = rest.strip_prefix(self.open.last()?.name().bytes(self.input))?.strip_prefix(b">")?;
        Some(self.input.len() - rest.len())
    }

    /// The name of a start tag whose `<` has been taken, and whether the element is empty.
    #[inline]
    fn plain_start_tag(&mut self, plain: &mut Plain<'a>, inherited: usize) -> Option<(QName, bool)> {
        let name = plain.name()?;
        self.attributes.clear();
        loop {
            if plain.take(b">").is_some() {
                return Some((name, false));
            } else if plain.take(b"/>").is_some() {
                return Some((name, true));
            }
            let (name, value) = plain.attribute()?;
            self.add_attribute(name, value, true, inherited).ok()?;
        }
    }

    /// Makes way for an element that starts at `tag_start`.
    #[inline]
    fn enter(&mut self, tag_start: usize) -> Result<(), XmlError> {
        match self.top {
            _ if self.open.is_full() => return Err(Cause::TooDeep.at(tag_start)),
            TopLevel::AfterRoot if self.open.is_empty() => return Err(Cause::SecondRoot.at(tag_start)),
            TopLevel::BeforeRoot => self.top = TopLevel::AfterRoot,
            _ => {}
        }
        Ok(())
    }

    /// Reads the rest of a start tag and opens its element.
    #[inline]
    fn start(&mut self, name: QName, tokens: &mut Tokenizer<'a>) -> Result<Event<'a>, XmlError> {
        let (tag_start, inherited) = (self.position, self.scope.bindings().len());
        self.enter(tag_start)?;
        self.attributes.clear();
        self.position = name.local.end();
        let empty = loop {
            let token = self.token(tokens)?.ok_or_else(|| Cause::Truncated.at(tag_start))?;
            self.position = token.range().end;
            match token {
                Token::Attribute { start, local, value, .. } => {
                    let (name, value) = (QName::new(start, start, local)?, within(start, value));
                    reference::check(self.input, value)?;
                    let verbatim = XmlText::from_attribute(value.of(self.input)).is_verbatim();
                    self.add_attribute(name, value, verbatim, inherited)?;
                }
                Token::ElementEnd { el_end, .. } => break el_end == ElementEnd::Empty,
                _ => return Err(Cause::UnknownMarkup.at(tag_start)),
            }
        };
        self.opened(name, tag_start, inherited, empty)
    }

    /// Opens the element whose start tag has just been read.
    #[inline(always)]
    fn opened(&mut self, name: QName, tag_start: usize, inherited: usize, empty: bool) -> Result<Event<'a>, XmlError> {
        let prefix = name.prefix().bytes(self.input);
        let namespace = self.scope.resolve(self.input, prefix).map_err(|cause| cause.at(tag_start))?;
        self.attributes.resolve(self.input, &self.scope)?;

        let tag = Span::new(tag_start, self.position);
        self.open.push(Element { tag, name_end: name.local.end, inherited: inherited as u8 });
        self.state = State::Started { empty };
        Ok(Event::Start { name: self.name(namespace, name), tag: tag.of(self.input) })
    }

    #[inline]
    fn add_attribute(&mut self, name: QName, value: Span, verbatim: bool, inherited: usize) -> Result<(), XmlError> {
        match (name.prefix().bytes(self.input), name.local.bytes(self.input)) {
            (b"", b"xmlns") => self.scope.declare(self.input, inherited, Span::default(), value, verbatim),
            (b"xmlns", _) => self.scope.declare(self.input, inherited, name.local, value, verbatim),
            _ => self.attributes.push(name, value, verbatim),
        }
        .map_err(|cause| cause.at(name.whole().start()))
    }

    /// Closes the innermost element, whose content ends here and whose end tag ends at `end`.
    #[inline]
    fn close(&mut self, end: usize) -> Result<Event<'a>, XmlError> {
        let element = self.open.pop().ok_or_else(|| Cause::Unopened.at(self.position))?;
        let content = Span::new(element.tag.end(), self.position);
        self.scope.truncate(element.inherited.into());
        self.position = end;
        Ok(Event::End { content: XmlText::from_content(content.of(self.input)) })
    }

    #[inline]
    fn text(&mut self, span: Span) -> Event<'a> {
        self.position = span.end();
        Event::Text(XmlText::from_content(span.of(self.input)))
    }

    #[inline]
    fn name(&self, namespace: Namespace, name: QName) -> Name<'a> {
        Name { namespace: self.scope.text(self.input, namespace), local: name.local.of(self.input) }
    }

    /// The tokenizer allows any name as a processing instruction's target, and data to touch it.
    fn check_target(&self, target: Span) -> Result<(), Cause> {
        let after = self.input.get(target.end()..).unwrap_or_default();
        match target.of(self.input) {
            "xml" => Err(Cause::MisplacedDeclaration),
            name if name.eq_ignore_ascii_case("xml") || name.contains(':') => Err(Cause::InstructionTarget),
            _ if after.starts_with(is_space) || after.starts_with("?>") => Ok(()),
            _ => Err(Cause::InstructionTarget),
        }
    }
}

impl fmt::Debug for Reader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader")
            .field("position", &self.position)
            .field("depth", &self.open.len())
            .finish_non_exhaustive()
    }
}
