//! Finding a time stamp in a log's line.

use std::time::Duration;

use crate::trace::head::decimal;

/// The first time in the text: `10:00:00.25` with any ISO date before it and zone after it, or seconds since 1970.
pub(super) fn find(text: &[u8]) -> Option<Duration> {
    let starts = (0..text.len()).filter(|&at| text[at].is_ascii_digit() && (at == 0 || !text[at - 1].is_ascii_digit()));
    starts.into_iter().find_map(|at| clock(&text[..at], &text[at..]).or_else(|| epoch(&text[at..])))
}

fn clock(before: &[u8], text: &[u8]) -> Option<Duration> {
    let [h1, h2, b':', m1, m2, b':', s1, s2, ref rest @ ..] = *text else { return None };
    let (hour, minute, second): (i64, i64, i64) = (decimal(&[h1, h2])?, decimal(&[m1, m2])?, decimal(&[s1, s2])?);
    // An IPv6 or a MAC address has the same shape.
    let is_address = matches!(before, [.., b'0'..=b'9' | b'a'..=b'f' | b':', b':']) && date(before).is_none();
    if hour > 23 || minute > 59 || second > 60 || is_address || rest.first().is_some_and(u8::is_ascii_digit) {
        return None;
    }
    let (nanoseconds, rest) = fraction(rest);
    let midnight = date(before).map_or(0, |days| days * 86_400 - zone(rest).unwrap_or(0));
    Some(Duration::new((midnight + hour * 3600 + minute * 60 + second).try_into().ok()?, nanoseconds))
}

fn epoch(text: &[u8]) -> Option<Duration> {
    let (seconds, rest @ [b'.', b'0'..=b'9', ..]) = text.split_at_checked(10)? else { return None };
    Some(Duration::new(decimal(seconds)?, fraction(rest).0))
}

fn fraction(text: &[u8]) -> (u32, &[u8]) {
    let [b'.' | b',', rest @ ..] = text else { return (0, text) };
    let (digits, rest) = rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
    (digits.iter().chain(&[b'0'; 9]).take(9).fold(0, |sum, digit| sum * 10 + u32::from(digit - b'0')), rest)
}

/// The days since 1970 of a date such as `2026-01-31` that ends one byte before the end of the text.
fn date(before: &[u8]) -> Option<i64> {
    let [.., y1, y2, y3, y4, b'-' | b'/', m1, m2, b'-' | b'/', d1, d2, _] = *before else { return None };
    let (year, month, day): (i64, i64, i64) = (decimal(&[y1, y2, y3, y4])?, decimal(&[m1, m2])?, decimal(&[d1, d2])?);
    // A year that starts in March has its leap day last.
    let (year, month) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
    let days = year * 365 + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day - 719_469;
    (days > 0 && month < 12 && (1..=31).contains(&day)).then_some(days)
}

/// The seconds by which a zone such as `+01:00` or `-0500` is ahead of UTC.
fn zone(text: &[u8]) -> Option<i64> {
    let ([sign @ (b'+' | b'-'), h1, h2, b':', m1, m2, ..] | [sign @ (b'+' | b'-'), h1, h2, m1, m2, ..]) =
        *text.strip_prefix(b" ").unwrap_or(text)
    else {
        return None;
    };
    let seconds = decimal::<i64>(&[h1, h2])? * 3600 + decimal::<i64>(&[m1, m2])? * 60;
    Some(if sign == b'+' { seconds } else { -seconds })
}
