//! Walking a document of a known structure, and failing the row where it departs from it.

use core::fmt;

use sip_template::value_type::{Fault, Found};
use sip_template::xml::{Event, Name, Reader, XmlError, XmlErrorKind, XmlText};

use super::DSIG;

/// An element that has started.
#[derive(Clone, Copy)]
pub struct Element<'a> {
    pub name: Name<'a>,
    pub tag: &'a str,
}

impl Element<'_> {
    /// Whether it is XML-DSig's element of this name.
    pub fn is(&self, local: &str) -> bool {
        self.name.is(DSIG, local)
    }
}

/// An element displays with its namespace, unless that is XML-DSig's.
impl fmt::Display for Element<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name {
            Name { namespace, local } if namespace == DSIG => write!(f, "<{local}>"),
            Name { namespace, local } if namespace == "" => write!(f, "<{local}> of no namespace"),
            Name { namespace, local } => write!(f, "<{local}> of {namespace}"),
        }
    }
}

pub struct Cursor<'f, 'a> {
    found: &'f Found<'a>,
    reader: Reader<'a>,
}

impl<'f, 'a> Cursor<'f, 'a> {
    /// This and the next move the reader, and their callers should not keep the stack that this takes.
    #[inline(never)]
    pub fn new(found: &'f Found<'a>) -> Result<Self, Fault> {
        Ok(Self { found, reader: Reader::new(found.bytes()).map_err(|error| unreadable(found, error))? })
    }

    /// A second cursor at the same place.
    #[inline(never)]
    pub fn fork(&self) -> Self {
        Self { found: self.found, reader: self.reader.clone() }
    }

    pub fn wrong(&self, at: &str, what: fmt::Arguments<'_>) -> Fault {
        self.found.wrong(at.as_bytes(), what)
    }

    fn read(&mut self) -> Result<Option<Event<'a>>, Fault> {
        self.reader.read().map_err(|error| unreadable(self.found, error))
    }

    /// The next child of the open element, or `None` at its end.
    pub fn child(&mut self) -> Result<Option<Element<'a>>, Fault> {
        loop {
            match self.read()? {
                Some(Event::Start { name, tag }) => return Ok(Some(Element { name, tag })),
                Some(Event::Text(text)) if !text.is_blank() => {
                    return Err(self.wrong(text.trim().raw(), format_args!("text where only elements belong")));
                }
                Some(Event::End { .. }) | None => return Ok(None),
                Some(_) => {}
            }
        }
    }

    /// The next child, which must be XML-DSig's `local`.
    pub fn expect(&mut self, parent: Element<'a>, local: &str) -> Result<Element<'a>, Fault> {
        let child = self.child()?;
        self.require(parent, child, local)
    }

    /// Does what [`expect`](Self::expect) does, for a child that has already been read.
    pub fn require(&self, parent: Element<'a>, child: Option<Element<'a>>, local: &str) -> Result<Element<'a>, Fault> {
        match child {
            Some(child) if child.is(local) => Ok(child),
            Some(child) => Err(self.wrong(child.tag, format_args!("{child} where <{local}> of {DSIG} belongs"))),
            None => Err(self.wrong(parent.tag, format_args!("no <{local}> within <{}>", parent.name.local))),
        }
    }

    pub fn unexpected_child(&self, parent: Element<'a>, child: Element<'a>) -> Fault {
        self.wrong(child.tag, format_args!("a further {child} within {parent}, which is not supported"))
    }

    /// Closes an element that may have no more children.
    pub fn end(&mut self, element: Element<'a>) -> Result<(), Fault> {
        self.child()?.map_or(Ok(()), |child| Err(self.unexpected_child(element, child)))
    }

    /// An attribute of the element that has just started.
    pub fn attribute(&self, local: &str) -> Option<XmlText<'a>> {
        self.reader.attribute(local)
    }

    pub fn required_attribute(&self, element: Element<'a>, local: &str) -> Result<XmlText<'a>, Fault> {
        self.attribute(local).ok_or_else(|| self.wrong(element.tag, format_args!("no {local} on {element}")))
    }

    /// Reads an element that holds only text, to its end.
    pub fn text(&mut self, element: Element<'a>) -> Result<XmlText<'a>, Fault> {
        loop {
            match self.read()? {
                Some(Event::Start { name, tag }) => return Err(self.unexpected_child(element, Element { name, tag })),
                Some(Event::End { content }) if !content.is_blank() => return Ok(content),
                Some(Event::End { .. }) | None => {
                    return Err(self.wrong(element.tag, format_args!("an empty {element}")));
                }
                Some(_) => {}
            }
        }
    }

    /// Passes over the element that has just started. A `Signature` in there would go unverified, so it fails.
    pub fn skip(&mut self, parent: Element<'a>, element: Element<'a>) -> Result<(), Fault> {
        if element.is("Signature") {
            return Err(self.unexpected_child(parent, element));
        }
        let depth = self.reader.depth();
        while self.reader.depth() >= depth {
            match self.read()? {
                Some(Event::Start { name, tag }) if name.is(DSIG, "Signature") => {
                    return Err(self.unexpected_child(element, Element { name, tag }));
                }
                Some(_) => {}
                None => break,
            }
        }
        Ok(())
    }

    /// Streams the canonical form of the element that has just started.
    pub fn canonicalize(&mut self, out: &mut dyn FnMut(&[u8])) -> Result<(), Fault> {
        self.reader
            .canonicalize(out)
            .map_err(|error| self.found.wrong(error_position(self.found, error), format_args!("{error}")))
    }
}

fn unreadable(found: &Found<'_>, error: XmlError) -> Fault {
    match error.kind() {
        XmlErrorKind::Unsupported | XmlErrorKind::Limit => {
            found.undecided(format_args!("cannot read this XML: {error}"))
        }
        _ => found.wrong(error_position(found, error), format_args!("ill-formed XML: {error}")),
    }
}

fn error_position<'a>(found: &Found<'a>, error: XmlError) -> &'a [u8] {
    found.bytes().get(error.offset()..).map_or(found.bytes(), |rest| &rest[..0])
}
