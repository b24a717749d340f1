//! Breaking the rows of the body and of its parts.

use alloc::vec;
use alloc::vec::Vec;

use sip_template_syntax::table::{Expect, Field, Presence};

use super::text::ANOTHER_VALUE;
use super::ways::Ways;
use crate::suite::edit::{Edit, contains, join, range_in};
use crate::suite::outline::Entity;
use crate::suite::terms::{banned, terms};
use crate::value_type::ViolationKind::{Absent, Forbidden, Malformed, NearMiss, OtherValue, Twice};

const MULTIPART: &[u8] = b"multipart/mixed;boundary=other-boundary";
const DELIMITER: &str = "--other-boundary";

impl<'m> Ways<'_, 'm> {
    pub fn body(&mut self) {
        let top = self.survey.outline.top();
        if self.row.field == Field::Presence(Presence::Forbidden) {
            return self.forbidden_body();
        }
        self.without_body("the body is missing");
        match (top.delimiters.first(), top.delimiters.last()) {
            (Some(first), Some(last)) => {
                let close = range_in(top.content, last).map(|last| &top.content[last.start - "--".len()..]);
                self.add(Malformed, "the multipart is not closed", close.map(Edit::remove));
                let parameter = top.content_type().and_then(|it| it.parameter(b"boundary")).unwrap_or(first);
                self.replace(Malformed, "the multipart has another boundary than its header names", parameter, "other");
            }
            _ => {
                let body = join!(DELIMITER, "\r\n", as_part(top), "\r\n");
                self.add(Malformed, "the multipart is not closed", with_body(top, MULTIPART, body));
            }
        }
    }

    pub fn copied_body(&mut self) {
        let top = self.survey.outline.top();
        if top.content.is_empty() {
            return self.forbidden_body();
        }
        self.without_body("the body is missing");
        self.replace(OtherValue, ANOTHER_VALUE, top.content, "other");
        self.add(NearMiss, "one byte more", [Edit::after(top.content, " ")]);
    }

    /// Adds a body that is forbidden. It comes with a Content-Type, or without one where a row forbids that header too.
    fn forbidden_body(&mut self) {
        let edits = with_body(self.survey.outline.top(), b"text/plain", b"other\r\n".into());
        self.add(Forbidden, "a body is there, though none must be", edits.clone());
        self.add(Forbidden, "a body is there, though none must be", edits.into_iter().take(1));
    }

    /// Takes the body out, and with it the headers that describe the body, unless a row wants those headers.
    fn without_body(&mut self, words: &str) {
        let top = self.survey.outline.top();
        if !top.content.is_empty() {
            self.add(Absent, words, [vec![Edit::remove(top.content)], remove_description(top)].concat());
            self.add(Absent, words, [Edit::remove(top.content)]);
        }
    }

    pub fn part(&mut self, part: usize) {
        let (survey, rows) = (self.survey, &self.survey.exchange.table.parts[part]);
        let Some(container) = survey.entity(rows.parent.map(usize::from)) else { return };
        if self.row.field == Field::Presence(Presence::Forbidden) {
            return rows.types.iter().for_each(|(_, media_type)| self.forbidden_part(container, media_type));
        }
        match survey.entity(Some(part)) {
            None => {}
            Some(entity) if entity.whole.is_empty() => {
                self.without_body("the part is missing");
                self.add(Absent, "the part is missing", with_body(entity, b"text/plain", b"other\r\n".into()));
            }
            Some(entity) => {
                self.add(Absent, "the part is missing", [Edit::remove(entity.whole)]);
                // A multipart must have a part, so its only one is missing if the whole body is.
                self.without_body("the part is missing");
                self.add(Twice, "the part stands twice", [Edit::before(entity.whole, entity.whole)]);
            }
        }
    }

    fn forbidden_part(&mut self, container: &Entity<'m>, media_type: &str) {
        let part = join!("Content-Type: ", media_type, "\r\n\r\nother\r\n");
        let edits = match container.delimiters.last() {
            Some(close) => vec![Edit::before(close, join!(close, "\r\n", part, "--"))],
            None if container.content.is_empty() => with_body(container, media_type.as_bytes(), b"other\r\n".into()),
            None => {
                let body =
                    join!(DELIMITER, "\r\n", as_part(container), "\r\n", DELIMITER, "\r\n", part, DELIMITER, "--\r\n");
                with_body(container, MULTIPART, body)
            }
        };
        self.add(Forbidden, "the part is there, though it must not be", edits);
    }

    pub fn content(&mut self, entity: &Entity<'m>) {
        let content = entity.content;
        let patterns =
            terms(&self.row.expect).into_iter().filter_map(|it| if let Expect::Xml(it) = it { Some(it) } else { None });
        patterns.for_each(|pattern| self.xml(content, pattern));
        for value in banned(self.survey.exchange, &self.row.expect) {
            self.replace(Forbidden, "a value that it must not have", content, value);
        }
        self.add(Absent, "the content is empty", [Edit::remove(content)]);
        if entity.whole.is_empty() {
            // An empty body is no part at all, so only a multipart can hold an empty one.
            let headers = description(entity).collect::<Vec<_>>().concat();
            let body = join!(DELIMITER, "\r\n", headers, "\r\n\r\n", DELIMITER, "--\r\n");
            self.add(Absent, "the content is empty", with_body(entity, MULTIPART, body));
        }
        self.replace(OtherValue, ANOTHER_VALUE, content, "other");
        self.add(Malformed, "the content is cut off halfway", [Edit::remove(&content[content.len() / 2..])]);
        if !contains(content, "</") {
            self.add(NearMiss, "one byte more", [Edit::after(content, "x")]);
        }
    }
}

/// The lines that say what the content is.
fn description<'m>(entity: &Entity<'m>) -> impl Iterator<Item = &'m [u8]> {
    let names = ["Content-Type", "Content-ID", "Content-Disposition"];
    names.into_iter().flat_map(|name| entity.lines_of(name)).map(|line| line.whole)
}

fn remove_description<'m>(entity: &Entity<'m>) -> Vec<Edit<'m>> {
    description(entity).map(Edit::remove).collect()
}

/// A body that is no multipart, as a part of one.
fn as_part(entity: &Entity<'_>) -> Vec<u8> {
    join!(description(entity).collect::<Vec<_>>().concat(), "\r\n", entity.content)
}

/// Gives the entity other content. The first edit is that of the content.
fn with_body<'m>(entity: &Entity<'m>, content_type: &[u8], content: Vec<u8>) -> Vec<Edit<'m>> {
    let edits = vec![Edit::replace(entity.content, content), entity.add_header("Content-Type", content_type)];
    [edits, entity.remove_header("Content-Type")].concat()
}
