//! The rows of a table: five cells each.

use proc_macro2::{Delimiter, Group, Span, TokenTree};

use super::condition::{self, ConditionCell};
use super::tokens::{self, Attributes, Cursor, flatten, is_punct, is_word, print, split_commas, string};
use super::value::{ValueCell, value_cell};
use crate::errors::{Checked, Errors, Spot, line_of};

pub struct RowDeclaration {
    pub remark: String,
    pub errata: Vec<Erratum>,
    /// `None` continues the row above.
    pub name: Option<NameCell>,
    pub is_override: bool,
    pub condition: Checked<Option<ConditionCell>>,
    pub value: Checked<Option<ValueCell>>,
    pub release: Checked<Option<u8>>,
    pub reference: Option<String>,
    /// The Cond cell, or the nearest thing to underline where it is blank.
    pub spot: Spot,
}

/// Where a row departs from the print.
pub struct Erratum {
    pub printed: String,
    pub reason: String,
}

#[derive(Clone)]
pub struct NameCell {
    /// How many dots lead it.
    pub depth: usize,
    pub text: String,
    /// Quotes mark an extension header or parameter.
    pub is_quoted: bool,
    /// What stands in brackets, as in `part(sdp)`.
    pub argument: Option<String>,
    pub spot: Spot,
}

const BARS: usize = 6;

/// The rows, and whether all could be told apart.
pub fn rows(tokens: &[TokenTree], errors: &Errors) -> (Vec<RowDeclaration>, bool) {
    let (mut rows, mut is_whole) = (Vec::new(), true);
    for run in runs(tokens) {
        let bars = run.iter().filter(|token| is_punct(token, '|')).count();
        let mut cursor = Cursor::new(run, Span::call_site());
        while !cursor.is_done() {
            let attributes = cursor.attributes();
            let spot = Spot::of(cursor.rest).unwrap_or(cursor.span().into());
            let row = if !cursor.rest.first().is_some_and(|token| is_punct(token, '|')) {
                errors.fail(cursor.span(), "expected a row: `| Header | Cond | Value | Rel | Reference |`")
            } else if bars % BARS != 0 {
                errors.fail(
                    spot,
                    format!(
                        "a row has five cells, `| Header | Cond | Value | Rel | Reference |`, and this has {}",
                        bars - 1
                    ),
                )
            } else {
                row(&attributes, &mut cursor, errors)
            };
            let Ok(row) = row else {
                is_whole = false;
                break;
            };
            rows.push(row);
        }
    }
    (rows, is_whole)
}

/// Cuts where one line ends in a bar and the next starts a row, so that a miscounted row spoils only itself.
fn runs(tokens: &[TokenTree]) -> impl Iterator<Item = &[TokenTree]> {
    tokens.chunk_by(|a, b| {
        !(is_punct(a, '|') && (is_punct(b, '#') || is_punct(b, '|') && line_of(a.span()) != line_of(b.span())))
    })
}

fn row(attributes: &Attributes, cursor: &mut Cursor<'_>, errors: &Errors) -> Checked<RowDeclaration> {
    let start = cursor.span();
    cursor.punct('|');
    let mut cell = || {
        let tokens = cursor.until(|token| is_punct(token, '|'));
        let bar = cursor.span();
        cursor.punct('|');
        (tokens, bar)
    };
    let [(name, _), (condition, bar), (value, _), (release, _), (reference, end)] = [(); 5].map(|()| cell());
    let spot = Spot::of(condition).or(Spot::of(name)).or(Spot::of(value)).unwrap_or(Spot(start, end));
    let release_spot = Spot::of(release).unwrap_or(spot);
    let (is_override, condition) = match condition {
        [mark, rest @ ..] if is_word(mark, "override") => (true, rest),
        _ => (false, condition),
    };
    let reference = Spot::of(reference).and_then(|spot| {
        let text = if let [text] = reference { string(text) } else { None };
        text.ok_or_else(|| errors.add(spot, "a reference is a string, such as \"RFC 3261\"")).ok()
    });
    Ok(RowDeclaration {
        remark: attributes.doc(),
        errata: attributes.0.iter().filter_map(|attribute| erratum(attribute, errors)).collect(),
        name: Spot::of(name).map(|spot| name_cell(name, spot, errors)).transpose()?,
        is_override,
        condition: (!condition.is_empty()).then(|| condition::cell(condition, bar, errors)).transpose(),
        value: (!value.is_empty()).then(|| value_cell(value, bar, errors)).transpose(),
        release: (!release.is_empty()).then(|| tokens::release(release, release_spot, errors)).transpose(),
        reference,
        spot,
    })
}

fn name_cell(tokens: &[TokenTree], spot: Spot, errors: &Errors) -> Checked<NameCell> {
    let mut cursor = Cursor::new(tokens, spot.0);
    let depth = cursor.until(|token| !is_punct(token, '.')).len();
    let quoted = cursor.string();
    let words = cursor.until(|token| matches!(token, TokenTree::Group(_)));
    let argument = cursor.group(Delimiter::Parenthesis).map(|group| print(&flatten(group.stream()), ","));
    if !cursor.is_done() || quoted.is_some() != words.is_empty() {
        return errors
            .fail(spot, "expected a name such as `Via`, `.sent-by`, `.part(sdp)` or, for an extension, `\"X-Name\"`");
    }
    Ok(NameCell {
        depth,
        is_quoted: quoted.is_some(),
        text: quoted.unwrap_or_else(|| print(words, ",")),
        argument,
        spot,
    })
}

fn erratum(attribute: &Group, errors: &Errors) -> Option<Erratum> {
    let tokens = flatten(attribute.stream());
    if tokens.first().is_some_and(|name| is_word(name, "doc")) {
        return None;
    }
    let read = || {
        let [name, TokenTree::Group(fields)] = &tokens[..] else { return None };
        let fields = flatten(fields.stream());
        let field = |wanted| {
            split_commas(&fields).find_map(|field| match field {
                [name, equals, text] if is_word(name, wanted) && is_punct(equals, '=') => string(text),
                _ => None,
            })
        };
        is_word(name, "erratum").then_some(Erratum { printed: field("printed")?, reason: field("reason")? })
    };
    read()
        .ok_or_else(|| {
            errors.add(attribute.span(), "a row takes doc comments and `#[erratum(printed = \"…\", reason = \"…\")]`")
        })
        .ok()
}
