//! Keeping a message's bytes text, on a terminal and in a page.

use std::fmt::{self, Display, Formatter, Write};

/// Shows bytes on one line, with nothing that could steer a terminal or is illegal in XML.
///
/// Control characters other than the tab, marks that change the direction of text, and bytes that are no UTF-8
/// become escapes.
///
/// ```
/// assert_eq!(sip_template::ladder::printable(b"\x1B[2J\xFF\r\n").to_string(), r"\x1B[2J\xFF\x0D\x0A");
/// ```
pub fn printable(text: &(impl AsRef<[u8]> + ?Sized)) -> impl Display + '_ {
    Escaped { bytes: text.as_ref(), is_markup: false }
}

/// As [`printable`], for an element's text or an attribute's value in HTML.
pub(super) fn html(text: &(impl AsRef<[u8]> + ?Sized)) -> impl Display + '_ {
    Escaped { bytes: text.as_ref(), is_markup: true }
}

struct Escaped<'a> {
    bytes: &'a [u8],
    is_markup: bool,
}

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for chunk in self.bytes.utf8_chunks() {
            for c in chunk.valid().chars() {
                match c {
                    '<' if self.is_markup => f.write_str("&lt;"),
                    '>' if self.is_markup => f.write_str("&gt;"),
                    '&' if self.is_markup => f.write_str("&amp;"),
                    '"' if self.is_markup => f.write_str("&quot;"),
                    '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}' => {
                        c.escape_unicode().fmt(f)
                    }
                    _ if c.is_control() && c != '\t' => write!(f, "\\x{:02X}", u32::from(c)),
                    _ => f.write_char(c),
                }?;
            }
            chunk.invalid().iter().try_for_each(|byte| write!(f, "\\x{byte:02X}"))?;
        }
        Ok(())
    }
}
