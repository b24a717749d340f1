//! XML templates: text with holes, read by the same reader as a message's XML.

mod each;

use sip_template_syntax::error::offset_in;
use sip_template_syntax::form::Form;
use sip_template_syntax::limits;
use sip_template_syntax::table::{self, Expect, Kind, Source, XmlAttribute, XmlEach, XmlElement, XmlPattern};
use sip_template_syntax::xml::{Event, Reader, XmlError, XmlText};

use self::each::{EACH, UNIQUE};
use super::source::Type;
use super::{CaptureType, Meaning, Resolver, Step, ValueContext, Write, text};
use crate::errors::{Checked, SpanRange, suggest};
use crate::keep::{keep_all, keep_str};
use crate::parse::{Hole, Segment, ValueForm, segments};

/// Stands for a hole while the template is read. No XML name may hold it, and it is legal in any text.
const HOLE: char = '\u{E000}';
/// The attribute by which `xml_contains` is told how to look for an element.
const MARKS: &str = "_match";

#[derive(Default)]
struct Element {
    namespace: String,
    local: String,
    children: u64,
    attributes: Vec<XmlAttribute>,
    /// The attributes that have no hole.
    fixed: Vec<(String, String)>,
    text: Option<table::Hole>,
    is_open: bool,
    marks: Vec<String>,
    parent: Option<usize>,
    /// Where the start tag lies in the template.
    tag: std::ops::Range<usize>,
    /// The list input that `_each` names.
    list: Option<u8>,
    each: Option<XmlEach>,
    unique: Option<u8>,
}

struct Template<'t, 'l, 'd> {
    resolver: &'t Resolver<'l, 'd>,
    source: &'t str,
    span: SpanRange,
    is_exact: bool,
    holes: Vec<Hole>,
    /// The stretches of `source` that are not written as they stand, with what is written instead.
    replaced: Vec<(usize, usize, Write)>,
    elements: Vec<Element>,
    /// The lists that the open elements are repeated for, as bits.
    open_lists: u128,
    /// How many elements stand around the content that is being read.
    depth: u8,
}

impl Resolver<'_, '_> {
    pub(super) fn xml(&self, written: &str, span: SpanRange, is_exact: bool) -> Checked<Meaning> {
        if written.contains(HOLE) {
            return self.errors.fail(span, "write U+E000 as a character reference");
        }
        let (mut source, mut holes) = (String::new(), Vec::new());
        for segment in segments(&dedent(written), span, self.errors)? {
            match segment {
                Segment::Text(text) => source += &text,
                Segment::Hole(hole) => {
                    source.push(HOLE);
                    holes.push(hole);
                }
            }
        }
        let mut template = Template {
            resolver: self,
            source: &source,
            span,
            is_exact,
            holes,
            replaced: Vec::new(),
            elements: Vec::new(),
            open_lists: 0,
            depth: 0,
        };
        template.read()?;
        let write = template.take_write(0, source.len());
        let elements = keep_all(template.elements.into_iter().map(Element::finish));
        Ok(Meaning { expect: Expect::Xml(XmlPattern { elements, is_exact }), write })
    }
}

/// Takes off the indentation that a string has from standing in a table.
fn dedent(written: &str) -> String {
    let indentation = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let common = written.lines().skip(1).filter(|line| !line.trim().is_empty()).map(indentation).min().unwrap_or(0);
    let lines: Vec<&str> = written.trim().lines().map(|line| &line[common.min(indentation(line))..]).collect();
    lines.join("\r\n")
}

impl Template<'_, '_, '_> {
    fn fail<T>(&self, message: impl std::fmt::Display) -> Checked<T> {
        self.resolver.errors.fail(self.span, message)
    }

    fn ill_formed<T>(&self, error: XmlError) -> Checked<T> {
        let rest = self.source.get(error.offset()..).unwrap_or_default();
        let near: String = rest.lines().next().unwrap_or_default().chars().take(40).collect();
        let place =
            if near.is_empty() { "at its end".to_string() } else { format!("at `{}`", near.replace(HOLE, "{…}")) };
        self.fail(format!("this XML is not well-formed: {error} ({place})"))
    }

    fn read(&mut self) -> Checked<()> {
        let mut reader = Reader::new(self.source.as_bytes()).or_else(|error| self.ill_formed(error))?;
        let mut open: Vec<(usize, bool)> = Vec::new();
        while let Some(event) = reader.read().or_else(|error| self.ill_formed(error))? {
            match event {
                Event::Start { name, tag } => {
                    let number = self.elements.len();
                    if number == limits::XML_TEMPLATE_ELEMENTS {
                        return self.fail(format!("an XML template has at most {number} elements"));
                    }
                    let start = self.offset_of(tag);
                    let mut element = Element {
                        parent: open.last().map(|(parent, _)| *parent),
                        tag: start..start + tag.len(),
                        namespace: name.namespace.to_string(),
                        local: name.local.to_string(),
                        ..Element::default()
                    };
                    self.start_list(&mut element, &reader)?;
                    self.attributes(&mut element, &reader)?;
                    self.unique(&mut element, &reader)?;
                    if let Some(&(parent, _)) = open.last() {
                        self.refuse_twin(parent, &element)?;
                        self.elements[parent].children |= 1 << number;
                    }
                    self.elements.push(element);
                    open.push((number, false));
                }
                Event::Text(text) => {
                    open.iter_mut().last().into_iter().for_each(|(_, has_text)| *has_text |= !text.is_blank())
                }
                Event::End { content } => {
                    let Some((number, has_text)) = open.pop() else { continue };
                    if has_text {
                        self.depth = open.len() as u8 + 1;
                        self.content(number, content.trim())?;
                    }
                    self.end_list(number, content)?;
                }
                _ => {}
            }
        }
        self.refuse_stray_holes(0, self.source.len())
    }

    fn refuse_stray_holes(&self, from: usize, to: usize) -> Checked<()> {
        let is_replaced = |at: usize| self.replaced.iter().any(|(start, end, _)| (*start..*end).contains(&at));
        if self.source[from..to].match_indices(HOLE).all(|(at, _)| is_replaced(from + at)) {
            return Ok(());
        }
        self.fail("a hole can stand only in an attribute's value or in an element's text")
    }

    /// One element of a document could pass for both of two that look alike.
    fn refuse_twin(&self, parent: usize, new: &Element) -> Checked<()> {
        let differs = |old: &Element| {
            old.fixed.iter().any(|(name, value)| new.fixed.iter().any(|it| it.0 == *name && it.1 != *value))
        };
        let mut namesakes = self
            .elements
            .iter()
            .filter(|old| old.parent == Some(parent) && (&old.namespace, &old.local) == (&new.namespace, &new.local));
        if namesakes.clone().any(|old| old.list.or(new.list).is_some()) {
            return self.fail(format!(
                "a <{0}> with `{EACH}` cannot be told from another <{0}> beside it; put the other's URI into the list",
                new.local
            ));
        } else if !self.is_exact && namesakes.any(|old| !differs(old)) {
            return self.fail(format!(
                "`xml_contains` cannot tell two <{}> apart unless a fixed attribute differs",
                new.local
            ));
        }
        Ok(())
    }

    fn attributes(&mut self, element: &mut Element, reader: &Reader<'_>) -> Checked<()> {
        const KNOWN: [&str; 3] = ["anywhere", "every", "once"];
        for attribute in reader.attributes() {
            let (namespace, local) = (attribute.name.namespace.to_string(), attribute.name.local);
            if attribute.name.is("", EACH) || attribute.name.is("", UNIQUE) {
                let (start, end) = self.whole_attribute(attribute.value);
                self.replaced.push((start, end, Write::Steps(Vec::new())));
                continue;
            } else if attribute.name.is("", MARKS) {
                element.marks = attribute.value.to_string().split_whitespace().map(String::from).collect::<Vec<_>>();
                if self.is_exact || self.elements.is_empty() {
                    return self.fail(format!("`{MARKS}` stands only below the root of an `xml_contains`"));
                } else if let Some(wrong) = element.marks.iter().find(|mark| !KNOWN.contains(&mark.as_str())) {
                    return self.fail(format!("`{MARKS}` has no `{wrong}`{}", suggest(wrong, &KNOWN)));
                }
                self.replaced.push((element.tag.start, element.tag.start, Write::Unknown));
                continue;
            }
            if !attribute.value.raw().contains(HOLE) {
                element.fixed.push((format!("{namespace} {local}"), attribute.value.to_string()));
            }
            let value = self.place(attribute.value, ValueContext::XmlAttribute)?;
            element.attributes.push(XmlAttribute { namespace: keep_str(namespace), local: keep_str(local), value });
        }
        Ok(())
    }

    fn content(&mut self, number: usize, content: XmlText<'_>) -> Checked<()> {
        if self.elements[number].children != 0 {
            let local = &self.elements[number].local;
            return self.fail(format!("<{local}> has both text and elements, which a template cannot match"));
        } else if content.raw().contains(HOLE) && content.raw().contains('<') {
            return self.fail("a hole cannot share an element with a comment or a CDATA section");
        }
        let mut takes_markup = false;
        if let Some(hole) = self.holes.get(self.holes_before(content)).filter(|_| content.raw().contains(HOLE)) {
            hole.cell.value.visit(&mut |value| {
                takes_markup |= self.resolver.source_type(value) == Some(Type::Input(Kind::Markup))
            });
            if takes_markup && (hole.cell.value.inside(ValueForm::Any).is_none() || content.raw() != HOLE.to_string()) {
                return self
                    .fail("markup is written and not compared, so it is all of its element, as in `{any(params)}`");
            }
        }
        self.elements[number].text = Some(self.place(content, ValueContext::XmlContent)?);
        self.elements[number].is_open = takes_markup || !self.is_exact;
        Ok(())
    }

    fn start_of(&self, text: XmlText<'_>) -> usize {
        self.offset_of(text.raw())
    }

    fn offset_of(&self, piece: &str) -> usize {
        offset_in(self.source.as_bytes(), piece.as_bytes()).unwrap_or(0)
    }

    /// Where the attribute of this value starts, with the white space before it, and where it ends.
    fn whole_attribute(&self, value: XmlText<'_>) -> (usize, usize) {
        let quote = self.start_of(value) - 1;
        let up_to_name = self.source[..quote].trim_end_matches(|c: char| c == '=' || c.is_whitespace());
        (up_to_name.trim_end_matches(|c: char| !c.is_whitespace()).trim_end().len(), quote + value.raw().len() + 2)
    }

    fn holes_before(&self, text: XmlText<'_>) -> usize {
        self.source[..self.start_of(text)].matches(HOLE).count()
    }

    /// An attribute's value or an element's text: a literal, one hole, or text with inputs in it.
    fn place(&mut self, place: XmlText<'_>, within: ValueContext) -> Checked<table::Hole> {
        let nesting = (self.depth, self.source.matches("xmlns").count().try_into().unwrap_or(u8::MAX));
        let resolver = Resolver { item_inputs: self.open_lists, nesting, ..self.resolver.piece(Form::Content, within) };
        let decoded = place.to_string();
        if !place.raw().contains(HOLE) {
            return Ok(table::Hole { expect: Expect::Is(Source::Literal(keep_str(decoded))), capture: None });
        }
        let mut holes = self.holes[self.holes_before(place)..].iter().cloned().map(Segment::Hole);
        let mut pieces = Vec::new();
        for (count, literal) in decoded.split(HOLE).enumerate() {
            pieces.extend(if count > 0 { holes.next() } else { None });
            pieces.extend((!literal.is_empty()).then(|| Segment::Text(literal.to_string())));
        }
        let (Meaning { expect, write }, capture) = match &pieces[..] {
            [Segment::Hole(Hole { cell, is_optional: false })] => {
                let kind = if within == ValueContext::XmlAttribute {
                    CaptureType::XmlAttribute
                } else {
                    CaptureType::XmlContent
                };
                (
                    resolver.value(&cell.value)?,
                    cell.capture.as_ref().map(|name| resolver.capture(name, kind)).transpose()?,
                )
            }
            _ => (resolver.pattern(&pieces, self.span)?, None),
        };
        let start = self.start_of(place);
        let end = start + place.raw().len();
        let is_optional =
            matches!(&pieces[..], [Segment::Hole(hole)] if hole.cell.value.inside(ValueForm::Optional).is_some());
        self.replaced.push(match write {
            Write::Steps(steps) if is_optional && within == ValueContext::XmlAttribute => {
                let (name_start, _) = self.whole_attribute(place);
                let whole = [vec![text(&self.source[name_start..start])], steps, vec![text(&self.source[end..=end])]];
                (name_start, end + 1, Write::Steps(vec![Step::FirstOf(vec![whole.concat(), Vec::new()])]))
            }
            write => (start, end, write),
        });
        Ok(table::Hole { expect, capture })
    }

    /// Takes the steps that write this stretch of the template, and uses up the replacements within the stretch.
    fn take_write(&mut self, from: usize, to: usize) -> Write {
        let mut replaced: Vec<_> = self.replaced.extract_if(.., |(start, ..)| (from..to).contains(start)).collect();
        replaced.sort_by_key(|(start, ..)| *start);
        let (mut steps, mut done): (Vec<Step>, _) = (Vec::new(), from);
        for (start, end, write) in replaced {
            let Write::Steps(written) = write else { return Write::Unknown };
            steps.push(text(&self.source[done..start]));
            steps.extend(written);
            done = end;
        }
        steps.push(text(&self.source[done..to]));
        Write::Steps(steps)
    }
}

impl Element {
    fn finish(self) -> XmlElement {
        let Self { namespace, local, children, attributes, text, is_open, marks, each, unique, .. } = self;
        let [anywhere, every, once] = ["anywhere", "every", "once"].map(|mark| marks.iter().any(|it| it == mark));
        let (namespace, local, attributes) = (keep_str(namespace), keep_str(local), keep_all(attributes));
        XmlElement { namespace, local, children, attributes, text, is_open, anywhere, every, once, each, unique }
    }
}
