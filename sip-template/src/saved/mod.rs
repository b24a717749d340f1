//! Messages as editors, logs and `include_str!` leave them.
//!
//! [`Message::parse`] takes only wire bytes. [`load`] restores those from saved text, so that a check gives the
//! original's verdict, and says what it [mended](Mend).
//!
//! ```
//! use sip_template::saved;
//!
//! const TEXT: &str = "
//!     MESSAGE sip:bob@example.org SIP/2.0
//!     Content-Type: text/plain
//!     Content-Length: 7
//!
//!     Hello
//! ";
//! let mut buffer = [0; saved::buffer_size(TEXT.len())];
//! let loaded = saved::load(TEXT, &mut buffer)?;
//! assert!(loaded.as_bytes().ends_with(b"Content-Length: 7\r\n\r\nHello\r\n"));
//! assert_eq!(
//!     loaded.mends().to_string(),
//!     "dropped blank lines before the message; removed the indentation; turned LF into CRLF",
//! );
//! # Ok::<(), saved::LoadError>(())
//! ```
//!
//! # Rules
//!
//! - A message that is right comes back byte for byte. A fault that saving does not cause is left for the parser.
//! - Content-Length is never rewritten. It only chooses among these readings of the body: its line ends as CRLF or
//!   as they stand; the blank lines after it all dropped or all kept; one line end added where the last line has
//!   none. The end of the last line is never cut.
//! - Where no reading fits, the plainest is returned, and the mismatch stays in it. That one, which a message without
//!   Content-Length gets too, changes the body only if the text before it shows signs of saving.
//! - Where most lines of the head end in spaces, the text was padded. The head loses them all. Each line of the body
//!   loses as many as the least padded line of the head had, if Content-Length then fits, and otherwise all.
//! - `SIP/2.0 500` gets back the space that stands before an empty reason phrase.
//! - A binary part is never changed. Text is `text/*`, `message/*`, SDP, XML, JSON, DTMF, a message summary, base64,
//!   and a part without Content-Type. All else is binary, and so is any part with a Content-Encoding.
//!
//! # What it cannot tell
//!
//! Some wrong messages, once saved, are the very bytes of a right one. These load as the right one:
//!
//! - a length that is 2 too large where the last line has no end, or 2 too small where that end was stripped;
//! - a length that is off by exactly the blank lines at the end, or in padded text by the spaces at the lines' ends;
//! - a length that is off by exactly the number of LFs in the body, if that is three or more, or if it is too large
//!   and an LF stands where only CRLF may.
//!
//! Where a wrong length is about as likely as a right one, as when one or two LFs make the difference, the result
//! is a [`LoadError`] that names both. So it is for a binary part that saving has changed.
//!
//! Two changes look just like a wrong length, and are left as one: a line end added to a body that had none, and
//! CRLF put into a body that had LF. A header line that is indented further than the start line is a fold.

mod encoding;
mod error;
mod head;
mod lines;
mod mend;
mod output;
mod padding;
mod reading;
mod walk;

use self::error::Cause;
pub use self::error::{LoadError, LoadErrorKind};
use self::head::Head;
use self::lines::{LineEnd, Lines};
pub use self::mend::{Mend, Mends};
use self::output::Output;
use self::reading::{MeasuredBody, Reading};
use self::walk::BodyPiece;
use crate::Message;

/// The wire bytes of a saved message, from [`load`].
#[derive(Clone, Copy)]
pub struct Loaded<'b> {
    bytes: &'b [u8],
    mends: Mends,
}

impl<'b> Loaded<'b> {
    /// The message as it was on the wire.
    pub fn as_bytes(&self) -> &'b [u8] {
        self.bytes
    }

    /// What was changed to get there.
    pub fn mends(&self) -> Mends {
        self.mends
    }
}

impl AsRef<[u8]> for Loaded<'_> {
    fn as_ref(&self) -> &[u8] {
        self.bytes
    }
}

impl core::fmt::Debug for Loaded<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        write!(f, "Loaded(\"{}\", {:?})", self.bytes.escape_ascii(), self.mends)
    }
}

/// A size of buffer that is enough to [`load`] any text of `saved_length` bytes.
pub const fn buffer_size(saved_length: usize) -> usize {
    // Two bytes of UTF-16 become at most three, held once decoded and once mended. Two line ends may be added.
    saved_length.saturating_mul(3).saturating_add(4)
}

/// Restores the wire bytes of a saved message into `buffer`, by the [module's rules](self).
///
/// # Errors
/// If the original cannot be told from what was saved, or the buffer is too small. [`buffer_size`] is always enough.
pub fn load<'b>(saved: impl AsRef<[u8]>, buffer: &'b mut [u8]) -> Result<Loaded<'b>, LoadError> {
    restore(saved.as_ref(), buffer)
}

/// [`load`] with a buffer of its own.
///
/// # Errors
/// If the original cannot be told from what was saved.
#[cfg(feature = "alloc")]
pub fn load_vec(saved: impl AsRef<[u8]>) -> Result<(alloc::vec::Vec<u8>, Mends), LoadError> {
    let saved = saved.as_ref();
    let mut buffer = alloc::vec![0; buffer_size(saved.len())];
    restore(saved, &mut buffer).map(|loaded| (loaded.bytes.to_vec(), loaded.mends))
}

fn restore<'b>(saved: &[u8], buffer: &'b mut [u8]) -> Result<Loaded<'b>, LoadError> {
    let mut output = Output::new(buffer, buffer_size(saved.len()));
    let text = encoding::decode(saved, &mut output)?;
    if output.mends.is_empty() && is_wire_message(text) {
        output.put(text);
        return output.finish();
    }
    let mut lines = Lines::from_start_line(text, &mut output.mends);
    let least_padding = lines.least_padding();
    if least_padding.is_some() {
        lines.padding = padding::ALL;
        output.mends.insert(Mend::TrailingSpaces);
    }
    let head = Head::mend(&mut lines, &mut output)?;
    if let Some(least) = least_padding {
        lines.padding = padding::of_body(&lines, &head, output.mends, least)?;
    }
    let reading = MeasuredBody::of(lines.clone(), &head, output.mends)?.choose()?;
    write_body(lines, &head, reading, &mut output)?;
    output.finish()
}

fn is_wire_message(bytes: &[u8]) -> bool {
    Message::parse(bytes).is_ok_and(|message| match message.declared_length() {
        Ok(Some(length)) => length == message.rest.len(),
        _ => message.rest.is_empty() || !lines::is_blank(message.rest),
    })
}

fn write_body(lines: Lines<'_>, head: &Head, reading: Reading, output: &mut Output<'_>) -> Result<(), LoadError> {
    let mut left = reading.pieces;
    walk::body(lines, head, |piece| {
        let Some(fewer) = left.checked_sub(1) else { return output.mends.insert(Mend::TrailingBlankLines) };
        left = fewer;
        match piece {
            BodyPiece::Binary { bytes, .. } => output.put(bytes),
            BodyPiece::Text { line, .. } if reading.converts => output.put_with_crlf(line),
            BodyPiece::Text { line, .. } => {
                output.put(line.text);
                output.put(line.end.as_bytes());
            }
        }
    })?;
    if reading.added != LineEnd::Missing {
        output.put(reading.added.as_bytes());
        output.mends.insert(Mend::LastLineEnd);
    }
    Ok(())
}
