//! A short cut for a header that spells each value as the literals of its rows do.
//!
//! It can only say that the rows pass. All else, and so every failure, is left to the general path.
//!
//! It stays because it is worth more than a tenth: without it, checking a voice INVITE against A.2.1 takes 12% more
//! instructions, and the benchmark's sixteen checks take 14% more, as callgrind counts them.

use arrayvec::ArrayVec;
use sip_template_syntax::chars::{self, TOKEN, before, skip_space, trim};
use sip_template_syntax::element::split_list;
use sip_template_syntax::header::{Grammar, Header};
use sip_template_syntax::limits;
use sip_template_syntax::table::{EntryRows, Expect, Field, HeaderRows, RowData, Source};

use super::Checker;
use crate::message::Headers;

impl Checker<'_, '_> {
    /// Whether the header is well-formed and passes its rows. `false` decides nothing.
    #[inline(always)]
    pub(super) fn is_as_written(
        &self,
        rows: &HeaderRows,
        headers: &Headers<'_, '_>,
        first_line: &[u8],
        is_only_line: bool,
    ) -> bool {
        match rows.header.grammar() {
            Grammar::Token | Grammar::Package | Grammar::MediaType => {
                is_only_line && self.has_literals(rows, first_line)
            }
            Grammar::Route if rows.header.count().is_list() => self.is_literal_route(rows, headers),
            _ => false,
        }
    }

    /// Whether one row gives all addresses as literals, which the compiler has proved valid, and each is one line.
    #[inline(never)]
    fn is_literal_route(&self, rows: &HeaderRows, headers: &Headers<'_, '_>) -> bool {
        let mut counting = self.counting(rows.all).map(|row| self.row(row));
        let (Some(RowData { field: Field::Sequence, expect: Expect::Entries(items), capture: None, .. }), None, []) =
            (counting.next(), counting.next(), rows.entries)
        else {
            return false;
        };
        let mut lines = headers.lines(rows.header.into()).map(trim);
        let mut is_next = |list| split_list(list).all(|wanted| lines.next() == Some(wanted));
        items.iter().all(|item| matches!(item, Expect::Is(Source::Literal(list)) if is_next(list.as_bytes())))
            && lines.next().is_none()
    }

    /// Whether `rest` is bare tokens or media types, with each row's literal among them.
    #[inline(never)]
    fn has_literals(&self, rows: &HeaderRows, mut rest: &[u8]) -> bool {
        if !matches!(rows.entries, [] | [EntryRows { main_value: None, presence: [], .. }]) {
            return false;
        }
        // A multipart needs its boundary.
        if rows.header == Header::ContentType && chars::strip_prefix_ignoring_case(rest, b"multipart").is_some() {
            return false;
        }
        let mut missing = ArrayVec::<&[u8], 8>::new();
        for row in self.counting(rows.all) {
            match self.row(row) {
                RowData {
                    field: Field::Member | Field::Whole,
                    expect: Expect::Is(Source::Literal(literal)),
                    capture: None,
                    ..
                } if !missing.is_full() => missing.push(literal.as_bytes()),
                _ => return false,
            }
        }
        let may_be_list = rows.header.count().is_list() && rows.entries.is_empty();
        for _ in 0..limits::HEADER_VALUES {
            let Some(after) = skip_value(rows.header.grammar(), rest) else { return false };
            if let Some(found) = missing.iter().position(|&literal| literal == before(rest, after)) {
                missing.swap_remove(found);
            }
            match after {
                [] => return missing.is_empty(),
                [b',', next @ ..] if may_be_list => rest = skip_space(next),
                _ => return false,
            }
        }
        false
    }
}

/// What follows a token, or the two of a media type.
#[inline]
fn skip_value(grammar: Grammar, input: &[u8]) -> Option<&[u8]> {
    let skip_token = |input| if let ([_, ..], rest) = TOKEN.split(input) { Some(rest) } else { None };
    let rest = skip_token(input)?;
    if grammar == Grammar::MediaType { skip_token(rest.strip_prefix(b"/")?) } else { Some(rest) }
}
