//! Decides a Cond cell, apart from the product's own logic.

use std::iter::Peekable;

/// Whether the cell holds when just the conditions and facts in `truths` do. Being optional counts as holding.
pub fn holds(cell: &str, truths: &[String]) -> bool {
    let mut cell = cell.replace("(o)", "");
    // A fact with an argument, such as `request(INVITE)`, becomes one word.
    for fact in ["request(", "body(", "given(", "has(", "status("] {
        while let Some((before, after)) = cell.split_once(fact) {
            cell = format!("{before}{}:{}", fact.trim_end_matches('('), after.replacen(')', "", 1));
        }
    }
    let cell = cell.replace('(', " ( ").replace(')', " ) ").replace(',', " OR ");
    let mut reader = Reader { words: cell.split_whitespace().peekable(), truths };
    let result = reader.any();
    assert_eq!(reader.words.next(), None, "in {cell}");
    result
}

struct Reader<'a> {
    words: Peekable<std::str::SplitWhitespace<'a>>,
    truths: &'a [String],
}

impl Reader<'_> {
    fn any(&mut self) -> bool {
        let first = self.all();
        if self.words.next_if_eq(&"OR").is_some() { self.any() || first } else { first }
    }

    fn all(&mut self) -> bool {
        let first = self.one();
        if self.words.next_if_eq(&"AND").is_some() { self.all() && first } else { first }
    }

    fn one(&mut self) -> bool {
        match self.words.next().unwrap() {
            "NOT" => !self.one(),
            "(" => {
                let inside = self.any();
                assert_eq!(self.words.next(), Some(")"));
                inside
            }
            name if name.starts_with("status:") => {
                let range = &name["status:".len()..];
                let (least, most) = range.split_once("..=").unwrap_or((range, range));
                self.truths.iter().filter_map(|it| it.strip_prefix("status=")).any(|it| (least..=most).contains(&it))
            }
            name => self.truths.iter().any(|truth| truth == name),
        }
    }
}
