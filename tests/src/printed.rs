//! The messages in `messages/printed`, which were written from the printed tables and not by the builder.
//!
//! They are text with LF line ends, `{length}` for the body's length and `{msd}` for the crash data.

use crate::lab;

/// The text of the message of this name.
#[macro_export]
macro_rules! printed {
    ($name:literal) => {
        include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/messages/printed/", $name, ".txt")).replace("\r\n", "\n")
    };
}
pub use printed;

/// The bytes that travel.
pub fn wire(text: &str) -> Vec<u8> {
    let text = text.replace('\n', "\r\n");
    let (head, body) = text.split_at(text.find("\r\n\r\n").expect("an empty line") + 4);
    let body = match body.split_once("{msd}") {
        Some((before, after)) => {
            [before.as_bytes(), lab::msd().encode().unwrap().as_bytes(), after.as_bytes()].concat()
        }
        None => body.into(),
    };
    [head.replace("{length}", &body.len().to_string()).into_bytes(), body].concat()
}

/// The text with each address of the lab, `192.0.2.N`, as `[2001:db8::N]`.
pub fn over_ipv6(text: &str) -> String {
    let mut pieces = text.split("192.0.2.");
    let mut moved = pieces.next().unwrap().to_string();
    for piece in pieces {
        let (number, rest) = piece.split_at(piece.find(|c: char| !c.is_ascii_digit()).unwrap_or(piece.len()));
        let (open, close) = if moved.ends_with("received=") { ("", "") } else { ("[", "]") };
        moved += &format!("{open}2001:db8::{number}{close}{rest}");
    }
    moved
}
