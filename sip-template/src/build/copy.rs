//! Writing copies of another message's lists, parameters and headers.

use sip_template_syntax::chars;
use sip_template_syntax::element::Element;
use sip_template_syntax::header::{Grammar, Header};
use sip_template_syntax::table::{Field, Place, Rest};

use super::{Output, Writer};
use crate::case::exchange::Need;
use crate::message::Name;
use crate::{Message, Sink};

impl Writer<'_, '_> {
    /// Whether the header that a field is to be copied from is at hand, and breaks its rules.
    #[inline(never)]
    pub(super) fn has_malformed_original(&self, place: &Place) -> bool {
        let Some((header, text)) = place.header else { return false };
        self.builder.exchange.with_message(place, |original| Ok(original.keeps_rules_of(Name { header, text })))
            == Ok(false)
    }

    pub(super) fn copy_list(&mut self, place: &Place) -> Result<(), Need> {
        let (exchange, (header, text)) = (self.builder.exchange, place.header.ok_or(Need::Argument)?);
        let (name, removed) = (Name { header, text }, usize::try_from(-place.offset).unwrap_or(0));
        exchange.with_message(place, |original| {
            // Any other list may be empty, but a message without Via could not travel.
            let is_empty_via = header == Header::Via && original.fields().values(name).nth(removed).is_none();
            if is_empty_via || !original.keeps_rules_of(name) {
                return Err(exchange.unreadable(place));
            }
            for value in original.fields().values(name).skip(removed) {
                let value = value.map_err(|_| exchange.unreadable(place))?;
                let is_top_via = header == Header::Via && !self.has_items();
                self.item();
                if is_top_via && self.drops_keep(&value) {
                    self.out.put(&value.raw[..value.raw.len() - value.parameters.len()]);
                    self.copy_parameters(&value, header, |_| false);
                } else {
                    self.out.put(value.raw);
                }
            }
            Ok(())
        })
    }

    pub(super) fn copy_rest(&mut self, rest: &Rest) -> Result<(), Need> {
        let (exchange, place) = (self.builder.exchange, &rest.original);
        // An optional row that is not written still takes its field out of the copy.
        let counting = exchange.table.guards.active_rows(self.builder.state);
        let has_row = |name: &[u8]| rest.excepts(name, |row| counting.has(row));
        exchange.with_message(place, |original| {
            let Some((header, text)) = place.header.filter(|_| place.field == Field::OtherParameters) else {
                self.copy_headers(original, has_row);
                return Ok(());
            };
            if !original.keeps_rules_of(Name { header, text }) {
                return Err(exchange.unreadable(place));
            }
            // Each hop of a Via has its own rows.
            let count = if header == Header::Via { 1 } else { usize::MAX };
            for (number, value) in original.fields().values(Name { header, text }).take(count).enumerate() {
                let value = value.map_err(|_| exchange.unreadable(place))?;
                if number == 0 {
                    self.copy_parameters(&value, header, has_row);
                } else {
                    [b"\r\n", rest.own_name.as_bytes(), b": ", value.raw].iter().for_each(|piece| self.out.put(piece));
                }
            }
            Ok(())
        })
    }

    fn copy_parameters(&mut self, value: &Element<'_>, header: Header, has_row: impl Fn(&[u8]) -> bool) {
        let drops_keep = header == Header::Via && self.drops_keep(value);
        let is_left_out = |name: &[u8]| has_row(name) || drops_keep && name.eq_ignore_ascii_case(b"keep");
        for parameter in value.each_parameter().filter(|parameter| !is_left_out(parameter.name)) {
            if header.grammar() == Grammar::Credentials {
                self.item()
            } else {
                self.text(";")
            }
            let equals: &[u8] = if parameter.value.is_empty() { b"" } else { b"=" };
            [parameter.name, equals, parameter.value].iter().for_each(|piece| self.out.put(piece));
        }
    }

    /// An ACK leaves `keep` out of its Via (RFC 6223 4.3).
    fn drops_keep(&self, via: &Element<'_>) -> bool {
        let mut buffer = [0; 3];
        let mut method = Output::new(&mut buffer);
        via.parameter(b"keep").is_some()
            && self.builder.run(self.builder.plan.method_or_status, &mut method).is_ok()
            && method.since(0) == Some(b"ACK")
    }

    fn copy_headers(&mut self, original: &Message<'_>, has_row: impl Fn(&[u8]) -> bool) {
        let has_own_body = self.builder.parts != 0 && self.builder.copied_body().is_none();
        for (header, written, value) in original.fields().all_lines() {
            let name = if header == Header::Extension { written } else { header.name().as_bytes() };
            if !(has_row(name) || has_own_body && header == Header::ContentType) {
                [written, b": ", chars::trim(value), b"\r\n"].iter().for_each(|piece| self.out.put(piece));
            }
        }
    }
}
