//! The rows of a table: five cells each.

use proc_macro2::{Delimiter, Span, TokenTree};
use syn::Path;

use super::Unread;
use super::attributes::{Attributes, Erratum};
use super::condition::{self, ConditionCell};
use super::tokens::{self, Cursor, flatten, is_punct, is_word, print, string};
use super::value::{ValueCell, ValueKind, value_cell};
use crate::errors::{Checked, Errors, Reported, SpanRange, line_of};

pub struct RowDeclaration {
    pub remark: String,
    pub errata: Vec<Erratum>,
    /// The row's name, or `None` if the row continues the one above.
    pub name: Option<NameCell>,
    /// The depth of a row whose name cannot be read, as its number of leading dots.
    pub lost_at: Option<usize>,
    pub is_override: bool,
    pub condition: Checked<Option<ConditionCell>>,
    pub value: Checked<Option<ValueCell>>,
    pub release: Checked<Option<u8>>,
    pub reference: Option<String>,
    /// The Cond cell, or the nearest thing to underline where it is blank.
    pub span: SpanRange,
}

#[derive(Clone)]
pub struct NameCell {
    /// How many dots stand before the name.
    pub depth: usize,
    pub text: String,
    /// Quotes mark an extension header or parameter.
    pub is_quoted: bool,
    /// What stands in brackets, as in `part(sdp)`.
    pub argument: Option<String>,
    pub span: SpanRange,
}

const BARS: usize = 6;
const SHAPE: &str = "`| Header | Cond | Value | Rel | Reference |`";

pub fn rows(tokens: &[TokenTree], unread: &mut Unread, errors: &Errors) -> Vec<RowDeclaration> {
    let mut rows = Vec::new();
    for run in runs(tokens).filter(|run| !(is_markdown_rule(run) || is_heading(run))) {
        let bars = count_bars(run);
        let mut cursor = Cursor::new(run, Span::call_site());
        while !cursor.is_done() {
            let attributes = Attributes::take(&mut cursor, errors);
            let span = SpanRange::of(cursor.rest).unwrap_or(cursor.span().into());
            if !cursor.rest.first().is_some_and(is_bar) {
                errors.add(
                    cursor.span(),
                    format!("expected a row, {SHAPE}; settings and their blocks come before the rows"),
                );
                unread.add_names(cursor.rest);
            } else if let Some(span) = double_bar(cursor.rest).filter(|_| !bars.is_multiple_of(BARS)) {
                errors.add(span, "bars separate cells, so `||` cannot join conditions; write `OR` or a comma");
            } else if !bars.is_multiple_of(BARS) {
                let fault = match run.last().is_some_and(is_bar) {
                    true => format!("has {}", bars - 1),
                    false => "does not end in a bar".to_string(),
                };
                errors.add(span, format!("a row has five cells, {SHAPE}, and this {fault}"));
            } else {
                rows.push(row(&attributes, &mut cursor, errors));
                continue;
            }
            unread.types.extend(value_types(cursor.rest));
            rows.push(RowDeclaration::lost(cursor.rest, span));
            break;
        }
    }
    unread.has_rows |= rows.iter().any(|row| row.lost_at.is_some());
    unread.has_relations |= unread.has_rows;
    rows
}

fn is_bar(token: &TokenTree) -> bool {
    is_punct(token, '|')
}

fn count_bars(tokens: &[TokenTree]) -> usize {
    tokens.iter().filter(|token| is_bar(token)).count()
}

/// Cuts where a line starts a row, so that a miscounted row spoils only itself. A row may go on in a line that starts
/// with a bar, unless the line before ends in one.
fn runs(tokens: &[TokenTree]) -> impl Iterator<Item = &[TokenTree]> {
    let starts_line = |a: &TokenTree, b: &TokenTree| line_of(a.span()) != line_of(b.span());
    let runs = tokens.chunk_by(move |a, b| !(is_bar(a) && (is_punct(b, '#') || is_bar(b) && starts_line(a, b))));
    runs.flat_map(move |run| {
        let (all, mut bars) = (count_bars(run), 0);
        let may_cut = !all.is_multiple_of(BARS) && all > BARS + 1;
        run.chunk_by(move |a, b| {
            bars += usize::from(is_bar(a));
            let is_cut = may_cut && bars > 0 && (is_bar(b) || is_punct(b, '#')) && starts_line(a, b);
            bars = if is_cut { 0 } else { bars };
            !is_cut
        })
    })
}

/// The cells that look like `SomeType(…)`.
fn value_types(tokens: &[TokenTree]) -> impl Iterator<Item = Path> {
    tokens.split(is_bar).filter_map(|cell| {
        match value_cell(cell, Span::call_site(), &Errors::default()).ok()?.value.kind {
            ValueKind::Type(path, arguments) if !arguments.iter().any(|it| it.text == "o") => {
                path.segments.iter().any(|it| it.ident.to_string().contains(char::is_lowercase)).then_some(path)
            }
            _ => None,
        }
    })
}

impl RowDeclaration {
    /// Stands for a row that cannot be read, so that the rows after it are not taken for those of the header above.
    fn lost(tokens: &[TokenTree], span: SpanRange) -> Self {
        let name = tokens.iter().skip_while(|token| is_bar(token));
        Self {
            remark: String::new(),
            errata: Vec::new(),
            name: None,
            lost_at: Some(name.take_while(|token| is_punct(token, '.')).count()),
            is_override: false,
            condition: Err(Reported),
            value: Err(Reported),
            release: Err(Reported),
            reference: None,
            span,
        }
    }
}

fn row(attributes: &Attributes, cursor: &mut Cursor<'_>, errors: &Errors) -> RowDeclaration {
    let start = cursor.span();
    cursor.punct('|');
    let mut cell = || {
        let tokens = cursor.until(&|token| is_punct(token, '|'));
        let bar = cursor.span();
        cursor.punct('|');
        (tokens, bar)
    };
    let [(name, _), (condition, bar), (value, _), (release, _), (reference, end)] = [(); 5].map(|()| cell());
    let span = SpanRange::of(condition)
        .or(SpanRange::of(name))
        .or(SpanRange::of(value))
        .unwrap_or(SpanRange { first: start, last: end });
    let release_span = SpanRange::of(release).unwrap_or(span);
    let (is_override, condition) = match condition {
        [mark, rest @ ..] if is_word(mark, "override") => (true, rest),
        _ => (false, condition),
    };
    let reference = SpanRange::of(reference).and_then(|span| {
        let text = if let [text] = reference { string(text) } else { None };
        text.ok_or_else(|| errors.add(span, "a reference is a string, such as \"RFC 3261\"")).ok()
    });
    let named = SpanRange::of(name).map(|span| name_cell(name, span, errors)).transpose();
    RowDeclaration {
        remark: attributes.doc(),
        errata: attributes.errata(errors),
        lost_at: named.is_err().then(|| name.iter().take_while(|token| is_punct(token, '.')).count()),
        name: named.unwrap_or_default(),
        is_override,
        condition: (!condition.is_empty()).then(|| condition::cell(condition, bar, errors)).transpose(),
        value: (!value.is_empty()).then(|| value_cell(value, bar, errors)).transpose(),
        release: (!release.is_empty()).then(|| tokens::release(release, release_span, errors)).transpose(),
        reference,
        span,
    }
}

fn name_cell(tokens: &[TokenTree], span: SpanRange, errors: &Errors) -> Checked<NameCell> {
    let mut cursor = Cursor::new(tokens, span.first);
    let depth = cursor.until(&|token| !is_punct(token, '.')).len();
    let quoted = cursor.string();
    let words = cursor.until(&|token| matches!(token, TokenTree::Group(_)));
    let argument = cursor.group(Delimiter::Parenthesis).map(|group| print(&flatten(group.stream()), ","));
    if !cursor.is_done() || quoted.is_some() != words.is_empty() {
        return errors
            .fail(span, "expected a name such as `Via`, `.sent-by`, `.part(sdp)` or, for an extension, `\"X-Name\"`");
    }
    Ok(NameCell {
        depth,
        is_quoted: quoted.is_some(),
        text: quoted.unwrap_or_else(|| print(words, ",")),
        argument,
        span,
    })
}

/// The names in `Contact.expires` or `"X-Trace"`.
pub fn dotted_names(tokens: &[TokenTree], around: SpanRange, errors: &Errors) -> Checked<Vec<NameCell>> {
    let names = tokens.split(|token| is_punct(token, '.'));
    names.map(|name| name_cell(name, SpanRange::of(name).unwrap_or(around), errors)).collect()
}

/// Whether the tokens are the line that Markdown puts under a table's heading.
fn is_markdown_rule(tokens: &[TokenTree]) -> bool {
    tokens.iter().any(|token| is_punct(token, '-'))
        && tokens.iter().all(|token| is_bar(token) || is_punct(token, '-') || is_punct(token, ':'))
}

/// Whether the row has the headings of the five columns.
fn is_heading(tokens: &[TokenTree]) -> bool {
    let second = tokens.split(is_bar).nth(2).map(|cell| print(cell, ",").to_lowercase());
    let first = tokens.split(is_bar).nth(1).and_then(<[TokenTree]>::first);
    count_bars(tokens) == BARS
        && first.is_some_and(|it| is_word(it, "Header"))
        && matches!(second.as_deref(), Some("cond" | "condition"))
}

/// The place of a `||` between two names in a Cond cell.
fn double_bar(tokens: &[TokenTree]) -> Option<SpanRange> {
    let end_of_cell = tokens.iter().enumerate().filter(|(_, token)| is_bar(token)).nth(2)?.0;
    match tokens.get(end_of_cell - 1..end_of_cell + 3)? {
        [before, first, second, after] if is_bar(second) && !is_bar(before) && !is_bar(after) => {
            Some(SpanRange { first: first.span(), last: second.span() })
        }
        _ => None,
    }
}
