//! `_each`, which repeats an element for the items of a list, and `_unique`, which keeps the repeats apart.

use sip_template_syntax::limits;
use sip_template_syntax::table::{Expect, Hole, Kind, Source, XmlEach};
use sip_template_syntax::xml::{Reader, XmlText};

use super::{Element, HOLE, MARKS, Template};
use crate::errors::{Checked, Reported, did_you_mean};
use crate::model::inputs::kind_name;
use crate::model::values::{Step, Write, inputs_of};

pub(super) const EACH: &str = "_each";
pub(super) const UNIQUE: &str = "_unique";

impl Template<'_, '_, '_> {
    /// Reads an element's `_each`. From here to its end tag, the list stands for one item.
    pub(super) fn start_list(&mut self, element: &mut Element, reader: &Reader<'_>) -> Checked<()> {
        let Some(name) = reader.attribute(EACH).map(|name| name.to_string()) else { return Ok(()) };
        let input = self.list_input(&name)?;
        if element.parent.is_none() {
            return self.fail(format!("a document has one root, so put `{EACH}` on an element within it"));
        } else if self.open_lists >> input & 1 == 1 {
            return self.fail(format!("`{name}` already stands for one item here; remove the inner `{EACH}`"));
        } else if self.elements.iter().filter(|it| it.list.is_some()).count() == limits::XML_TEMPLATE_LISTS {
            return self
                .fail(format!("an XML template has at most {} elements with `{EACH}`", limits::XML_TEMPLATE_LISTS));
        }
        self.resolver.shared.used_inputs.borrow_mut().insert(input);
        self.open_lists |= 1 << input;
        element.list = Some(input);
        Ok(())
    }

    fn list_input(&self, name: &str) -> Checked<u8> {
        let inputs = self.resolver.inputs();
        match inputs.find(name) {
            Some((_, input)) if input.is_faulty => Err(Reported),
            Some((number, input)) if matches!(input.kind, Kind::Uris | Kind::Routes) => Ok(number),
            Some((_, input)) => self.fail(format!(
                "`{EACH}` takes a list, and `{name}` is of type {}; declare it as `Uris`",
                kind_name(input.kind)
            )),
            None if name.contains(HOLE) => {
                self.fail(format!("`{EACH}` takes the name of an input without braces, as in `{EACH}=\"identities\"`"))
            }
            None if self.resolver.model.is_unread(name) => Err(Reported),
            None => {
                let advice = did_you_mean(name, &inputs.names().collect::<Vec<_>>())
                    .unwrap_or_else(|| format!("; declare `{name}: Uris` in `inputs {{ … }}`"));
                self.fail(format!("there is no input `{name}` for `{EACH}`{advice}"))
            }
        }
    }

    /// At the end tag of an element with `_each`, makes its steps a loop and finds the place that names the item.
    pub(super) fn end_list(&mut self, number: usize, content: XmlText<'_>) -> Checked<()> {
        let Some(input) = self.elements[number].list else { return Ok(()) };
        let has_mark = |number: usize, mark: &str| self.elements[number].marks.iter().any(|it| it == mark);
        if self.ancestry(number).any(|it| has_mark(it, "anywhere")) || has_mark(number, "once") {
            return self.fail(format!(
                "`{EACH}` does not go with `{MARKS}` of `once`, or of `anywhere` on or above its element; spell out the path to it"
            ));
        }
        let Some(each) = self.key(number, input) else {
            let (local, name) =
                (&self.elements[number].local, self.resolver.inputs().names().find(|name| self.is_named(input, name)));
            return self.fail(format!(
                "nothing tells which item a <{local}> is for; write `{{{}}}` as the whole of an attribute or a text within it",
                name.unwrap_or_default()
            ));
        };
        self.elements[number].each = Some(each);
        self.open_lists &= !(1 << input);

        // Each repeat gets the line break and the indentation that the element has.
        let tag = self.elements[number].tag.clone();
        let start = self.source[..tag.start].trim_end().len();
        let end_tag = self.start_of(content) + content.raw().len();
        let is_empty_tag = self.source[tag.clone()].ends_with("/>");
        let end =
            if is_empty_tag { tag.end } else { end_tag + self.source[end_tag..].find('>').map_or(0, |at| at + 1) };
        self.refuse_stray_holes(start, end)?;
        let write = match self.take_write(start, end) {
            Write::Steps(steps) => Write::Steps(vec![Step::Each(input, steps, self.resolver.row)]),
            other => other,
        };
        self.replaced.push((start, end, write));
        Ok(())
    }

    fn is_named(&self, input: u8, name: &str) -> bool {
        self.resolver.inputs().find(name).is_some_and(|(number, _)| number == input)
    }

    /// The element, then its parent, and so on.
    fn ancestry(&self, number: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(number), |&number| self.elements[number].parent)
    }

    /// The first attribute or text that is just the item, in the repeated element or at a fixed place below it.
    fn key(&self, repeated: usize, input: u8) -> Option<XmlEach> {
        let is_item = |hole: &Hole| matches!(hole.expect, Expect::Is(Source::Input(it)) if it == input);
        let is_fixed = |it: &Element| it.list.is_none() && !it.marks.iter().any(|mark| mark == "anywhere");
        self.elements.iter().enumerate().skip(repeated).find_map(|(number, element)| {
            let path: Vec<usize> = self.ancestry(number).take_while(|&it| it != repeated).collect();
            let attribute = element.attributes.iter().position(|attribute| is_item(&attribute.value));
            let is_key = attribute.is_some() || element.text.as_ref().is_some_and(is_item);
            (is_key && path.iter().all(|&it| is_fixed(&self.elements[it]))).then_some(XmlEach {
                input,
                key_element: number as u8,
                key_depth: path.len() as u8,
                key_attribute: attribute.map(|index| index as u8),
            })
        })
    }

    /// Reads an element's `_unique`, and proves that the builder writes another value each time.
    pub(super) fn unique(&self, element: &mut Element, reader: &Reader<'_>) -> Checked<()> {
        let Some(name) = reader.attribute(UNIQUE).map(|name| name.to_string()) else { return Ok(()) };
        let index = element.attributes.iter().position(|it| it.namespace.is_empty() && it.local == name);
        let mend = format!("write `{name}=\"{{id}}\"`");
        let (Some(index), Some(value)) = (index, reader.attribute(&name)) else {
            return self
                .fail(format!("`{UNIQUE}` names `{name}`, but <{}> has no such attribute; {mend}", element.local));
        };
        let (start, end) = self.whole_attribute(value);
        let differs = match self.replaced.iter().find(|(at, ..)| (start..end).contains(at)) {
            Some((.., Write::Steps(steps))) if !self.resolver.model.is_check_only => self.differs_by_item(steps),
            Some(_) => true,
            None => self.open_lists == 0,
        };
        if !differs {
            return self.fail(format!("`{name}` of <{}> would be the same for every item; {mend}", element.local));
        }
        element.unique = Some(index as u8);
        Ok(())
    }

    fn differs_by_item(&self, steps: &[Step]) -> bool {
        if let [Step::FirstOf(choices)] = steps {
            return choices.iter().all(|choice| choice.is_empty() || self.differs_by_item(choice));
        }
        let written = inputs_of(steps).into_iter().fold(0, |bits, input| bits | 1u128 << input);
        steps.iter().any(|step| matches!(step, Step::Id(_))) || self.open_lists & !written == 0
    }
}
