//! Tells the spaces that saving put after a body's lines from those that were sent, as in `s= `.

use super::head::Head;
use super::lines::Lines;
use super::reading::MeasuredBody;
use super::{Cause, LoadError, Mends};

/// The padding that removes every space and tab from the end of a line.
pub(super) const ALL: usize = usize::MAX;

/// How many spaces to remove from each line of the body. `least` is the fewest that a line of the head had.
pub(super) fn of_body(lines: &Lines<'_>, head: &Head, mends: Mends, least: usize) -> Result<usize, LoadError> {
    let measure = |padding| MeasuredBody::of(lines.with_padding(padding), head, mends);
    let (longest, shortest) = (measure(least)?, measure(ALL)?);
    if longest.has_declared_length() {
        Ok(least)
    } else if shortest.has_declared_length() {
        Ok(ALL)
    } else if let Some(line) = shortest.first_binary_line() {
        Err(Cause::BinaryPadded.on(line))
    } else if let Some(declared) =
        head.length.filter(|it| (shortest.plain_length()..longest.plain_length()).contains(it))
    {
        Err(Cause::AmbiguousSpaces { declared }.into())
    } else {
        Ok(ALL)
    }
}
