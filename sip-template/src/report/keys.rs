//! The AKA keys that a network may leak in its challenge, and that nothing here prints.

/// Whether the byte at this place is a hex digit in the value of a parameter `ck` or `ik`.
pub(super) fn is_digit_of_key(message: &[u8], at: usize) -> bool {
    const KEY_DIGITS: usize = 32;
    let digits = message[..=at].iter().rev().take(KEY_DIGITS).take_while(|byte| byte.is_ascii_hexdigit()).count();
    let before = &message[..=at][..at + 1 - digits];
    let name = || before.strip_suffix(b"\"").unwrap_or(before).trim_ascii_end().strip_suffix(b"=");
    let is_key = |name: &[u8]| matches!(name, [.., b',' | b' ' | b'\t', b'c' | b'C' | b'i' | b'I', b'k' | b'K']);
    digits > 0 && name().is_some_and(|name| is_key(name.trim_ascii_end()))
}

/// The message with a star for each digit of a key, so that all else keeps its place.
#[cfg(any(feature = "agent", feature = "trace"))]
pub(crate) fn without_keys(message: &[u8]) -> std::vec::Vec<u8> {
    message.iter().enumerate().map(|(at, &byte)| if is_digit_of_key(message, at) { b'*' } else { byte }).collect()
}
