//! The byte order mark, the XML declaration and the encoding.
//!
//! The tokenizer takes `<?xml` and a line break for a processing instruction, and accepts an empty
//! encoding and the version `1.`, so the declaration is read here.

use super::error::Cause;
use super::{XmlError, is_space};

/// Returns a document as text, and the offset just past its byte order mark and declaration.
pub(super) fn read(document: &[u8]) -> Result<(&str, usize), XmlError> {
    if wide_encoding(document).is_some() {
        return Err(Cause::WideEncoding.at(0));
    }
    // A declared encoding explains bytes that are not UTF-8, so it is looked at first.
    let text = valid_start(document);
    let mut rest = text.strip_prefix('\u{FEFF}').unwrap_or(text);
    if let Some(fields) = rest.strip_prefix("<?xml").filter(|fields| fields.starts_with(|c| is_space(c) || c == '?')) {
        let start = text.len() - rest.len();
        let (encoding, after) = declaration(fields).ok_or_else(|| Cause::Declaration.at(start))?;
        check_encoding(encoding, document, start)?;
        rest = after;
    }
    if text.len() < document.len() {
        return Err(Cause::NotUtf8.at(text.len()));
    }
    Ok((text, text.len() - rest.len()))
}

/// The encoding that a document's first bytes show or its declaration names.
pub fn encoding_of(document: &[u8]) -> Option<&str> {
    wide_encoding(document).or_else(|| {
        let fields = valid_start(document).trim_start_matches('\u{FEFF}').strip_prefix("<?xml")?;
        declaration(fields).map(|(encoding, _)| encoding)
    })
}

/// Tells the encodings of several bytes a character by their byte order mark or their `<` (XML 1.0 appendix F).
fn wide_encoding(document: &[u8]) -> Option<&'static str> {
    match document {
        [0, 0, 0xFE, 0xFF, ..] | [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0, b'<', ..] | [b'<', 0, 0, 0, ..] => Some("UTF-32"),
        [0xFE, 0xFF, ..] | [0xFF, 0xFE, ..] | [0, b'<', 0, _, ..] | [b'<', 0, _, 0, ..] => Some("UTF-16"),
        _ => None,
    }
}

/// As much of the document as is UTF-8.
fn valid_start(document: &[u8]) -> &str {
    str::from_utf8(document).unwrap_or_else(|_| document.utf8_chunks().next().map_or("", |chunk| chunk.valid()))
}

fn check_encoding(encoding: &str, document: &[u8], declaration: usize) -> Result<(), XmlError> {
    if encoding.eq_ignore_ascii_case("UTF-8") {
        Ok(())
    } else if encoding.eq_ignore_ascii_case("US-ASCII") || encoding.eq_ignore_ascii_case("ISO-8859-1") {
        document.iter().position(|byte| !byte.is_ascii()).map_or(Ok(()), |offset| Err(Cause::NotAscii.at(offset)))
    } else {
        Err(Cause::Encoding.at(declaration))
    }
}

/// Reads what follows `<?xml`, and returns the encoding and what follows `?>`.
fn declaration(mut rest: &str) -> Option<(&str, &str)> {
    let minor = field(&mut rest, "version")?.strip_prefix("1.")?;
    let encoding = field(&mut rest, "encoding").unwrap_or("UTF-8");
    let standalone = field(&mut rest, "standalone").unwrap_or("no");
    let after = rest.trim_start_matches(is_space).strip_prefix("?>")?;
    let valid = !minor.is_empty() && minor.bytes().all(|b| b.is_ascii_digit()) && matches!(standalone, "yes" | "no");
    valid.then_some((encoding, after))
}

/// Takes ` name="value"` off the front of `rest`, or leaves `rest` as it was.
#[inline]
fn field<'a>(rest: &mut &'a str, name: &str) -> Option<&'a str> {
    let after_name = rest.strip_prefix(is_space)?.trim_start_matches(is_space).strip_prefix(name)?;
    let quoted = after_name.trim_start_matches(is_space).strip_prefix('=')?.trim_start_matches(is_space);
    let quote = quoted.bytes().next().filter(|byte| matches!(byte, b'"' | b'\''))?;
    let close = 1 + quoted.bytes().skip(1).position(|byte| byte == quote)?;
    *rest = quoted.get(close + 1..)?;
    quoted.get(1..close)
}
