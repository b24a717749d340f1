//! The changes to a header that some RFC lets a proxy make, and that the forwarding templates do not know.

use std::ptr;
use std::vec::Vec;

use sip_template::trace::Record;
use sip_template::{Message, Table};

/// Whether headers that have no row in `table` were changed, and each only as some proxy may.
pub(super) fn are_all_allowed<'m>(
    table: &'static Table,
    record: &Record,
    copy: &Message<'m>,
    original: &Message<'m>,
) -> bool {
    let first_lines = original
        .headers()
        .filter(|(name, line)| original.header(name).is_some_and(|first| ptr::eq(first.as_bytes(), line.as_bytes())));
    let mut changes = first_lines
        .filter(|(name, _)| items(copy, name) != items(original, name))
        .map(|(name, _)| Change { name, copy, original })
        .filter(|change| !table.rows().any(|row| change.is_of(row.header())))
        .peekable();
    changes.peek().is_some() && changes.all(|change| change.is_allowed(record))
}

struct Change<'c, 'm> {
    /// The header, as the original spells its name.
    name: &'c str,
    copy: &'c Message<'m>,
    original: &'c Message<'m>,
}

impl Change<'_, '_> {
    fn is_of(&self, header: &str) -> bool {
        let first_line = |name| self.original.header(name).map(|line| line.as_bytes());
        first_line(self.name).zip(first_line(header)).is_some_and(|(a, b)| ptr::eq(a, b))
    }

    fn is_allowed(&self, record: &Record) -> bool {
        let (sent, received) = (items(self.copy, self.name), items(self.original, self.name));
        let is_of_any = |headers: &[&str]| headers.iter().any(|header| self.is_of(header));
        if self.is_of("Record-Route") {
            // A proxy may rewrite its own entry, which stands just before those of its request (RFC 3261 16.7, step 8).
            let request = record.request().and_then(|request| request.message().ok());
            let own = request.and_then(|it| received.len().checked_sub(items(&it, "Record-Route").len() + 1));
            sent.len() == received.len() && (0..sent.len()).all(|at| Some(at) == own || sent[at] == received[at])
        } else if self.is_of("Contact") {
            // It may follow some targets of a redirection itself, and gather those of several (steps 4 and 6).
            matches!(self.copy.status(), Some(300..400 | 485))
        } else if is_of_any(&["Security-Client", "Security-Verify"]) {
            // The agreement ends at the first hop (RFC 3329 2.3.1).
            sent.is_empty()
        } else if is_of_any(&["Require", "Proxy-Require"]) {
            is_within(received.into_iter().filter(|tag| !tag.eq_ignore_ascii_case(b"sec-agree")), sent)
        } else {
            // It may add to a list, such as challenges or Geolocation, and share Max-Breadth among forks (RFC 5393).
            is_within(received, sent) || self.is_of("Max-Breadth")
        }
    }
}

/// Whether `list` has all of `items`, in their order.
fn is_within<'a>(items: impl IntoIterator<Item = &'a [u8]>, list: Vec<&[u8]>) -> bool {
    let mut rest = list.into_iter();
    items.into_iter().all(|item| rest.any(|it| it == item))
}

/// What stands between the commas of a header, on all its lines. Its grammar need not be known.
fn items<'a>(message: &Message<'a>, header: &str) -> Vec<&'a [u8]> {
    let values = message.values(header).flatten().map(|value| value.text().as_bytes());
    values.flat_map(|value| value.split(|&byte| byte == b',')).map(<[u8]>::trim_ascii).collect()
}
