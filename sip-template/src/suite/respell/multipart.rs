//! The frame of a multipart (RFC 2046 5.1.1).

use alloc::format;

use super::Pass;
use crate::suite::edit::{Edit, contains, join, range_in};
use crate::suite::outline::Entity;

/// Other boundaries. With the digit in front, the last one has the 70 characters that a boundary may have.
const BOUNDARIES: [&str; 3] =
    ["=(it's)+,_./:? -", " two words", "23456789-123456789-123456789-123456789-123456789-123456789-123456789-"];

impl<'p, 'm> Pass<'p, 'm> {
    fn multiparts(&self) -> impl Iterator<Item = &'p Entity<'m>> + use<'p, 'm> {
        let may_respell = self.may_respell_body;
        self.entities().iter().filter(move |entity| may_respell && !entity.delimiters.is_empty())
    }

    pub(super) fn boundary(&mut self) {
        // The digit tells nested multiparts apart.
        for (multipart, digit) in self.multiparts().zip(1..=9) {
            let boundary = format!("{digit}{}", self.chooser.pick(&BOUNDARIES));
            let parameter = multipart.content_type().and_then(|content_type| content_type.parameter(b"boundary"));
            if let Some(parameter) = parameter.filter(|_| !contains(self.outline.bytes(), &boundary)) {
                let delimiters = multipart.delimiters.iter().map(|old| Edit::replace(old, boundary.as_str()));
                self.maybe(delimiters.chain([Edit::replace(parameter, join!("\"", boundary, "\""))]));
            }
        }
    }

    pub(super) fn boundary_padding(&mut self) {
        for multipart in self.multiparts() {
            for range in multipart.delimiters.iter().filter_map(|it| range_in(multipart.content, it)) {
                let rest = &multipart.content[range.end..];
                self.maybe([Edit::before(rest.strip_prefix(b"--").unwrap_or(rest), " \t")]);
            }
        }
    }

    pub(super) fn preamble(&mut self) {
        for multipart in self.multiparts() {
            self.maybe([Edit::before(multipart.content, "Several parts follow.\r\n")]);
            self.maybe([Edit::after(multipart.content, "\r\nThat was all.\r\n")]);
        }
    }
}
