//! Writes a message in other ways that mean the same. It shares no code with the product's parser.

mod body;
mod header;
mod uri;
mod xml;

use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Way {
    HeaderOrder,
    CompactNames,
    NameCase,
    TokenCase,
    Folding,
    WhiteSpace,
    Lists,
    ParameterOrder,
    Quotes,
    Numbers,
    Escapes,
    Ipv6,
    Boundary,
    ContentIds,
    PartOrder,
    Preamble,
    XmlPrefixes,
    XmlAttributes,
    XmlReferences,
    XmlComments,
    XmlWhiteSpace,
}

impl Way {
    #[rustfmt::skip]
    pub const ALL: [Self; 21] = {
        use Way::*;
        [
            HeaderOrder, CompactNames, NameCase, TokenCase, Folding, WhiteSpace, Lists, ParameterOrder, Quotes, Numbers,
            Escapes, Ipv6, Boundary, ContentIds, PartOrder, Preamble, XmlPrefixes, XmlAttributes, XmlReferences,
            XmlComments, XmlWhiteSpace,
        ]
    };
}

pub struct Respeller {
    random: fastrand::Rng,
    ways: Vec<Way>,
    /// What the Content-IDs of the message at hand become.
    ids: BTreeMap<String, String>,
    /// The old and the new boundary of the message at hand.
    boundary: Option<(String, String)>,
}

impl Respeller {
    pub fn new(seed: u64, ways: &[Way]) -> Self {
        Self { random: fastrand::Rng::with_seed(seed), ways: ways.into(), ids: BTreeMap::new(), boundary: None }
    }

    /// Takes and gives text with LF line ends.
    pub fn message(&mut self, text: &str) -> String {
        let (head, body) = text.split_once("\n\n").unwrap();
        let (start, headers) = head.split_once('\n').unwrap();
        (self.ids, self.boundary) = Default::default();
        let body = self.body(headers, body);
        let start = match start.split(' ').collect::<Vec<_>>()[..] {
            [method, uri, version] if !method.starts_with("SIP/") => format!("{method} {} {version}", self.uri(uri)),
            _ => start.into(),
        };
        format!("{start}\n{}\n{body}", self.headers(headers, header::Place::Message))
    }

    fn does(&mut self, way: Way) -> bool {
        self.ways.contains(&way) && self.random.bool()
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.random.usize(..choices.len())]
    }

    fn shuffle<T>(&mut self, way: Way, items: &mut [T]) {
        if self.ways.contains(&way) {
            self.random.shuffle(items);
        }
    }

    fn recase(&mut self, way: Way, text: &str) -> String {
        if !self.does(way) {
            return text.into();
        }
        text.chars().map(|c| if self.random.bool() { c.to_ascii_uppercase() } else { c.to_ascii_lowercase() }).collect()
    }

    /// White space that may be left out.
    fn gap(&mut self) -> &'static str {
        if self.does(Way::Folding) {
            self.pick(&["\n ", " \n\t", "\n   "])
        } else if self.does(Way::WhiteSpace) {
            self.pick(&[" ", "\t", "  "])
        } else {
            ""
        }
    }

    /// White space that must be there.
    fn space(&mut self) -> &'static str {
        Some(self.gap()).filter(|gap| !gap.is_empty()).unwrap_or(" ")
    }

    fn separator(&mut self, mark: char) -> String {
        format!("{}{mark}{}", self.gap(), self.gap())
    }

    fn join(&mut self, pieces: &[String], mark: char) -> String {
        let rest: String = pieces[1..].iter().map(|piece| self.separator(mark) + piece).collect();
        pieces[0].clone() + &rest
    }
}

/// Splits at each `mark` outside of quotes and angle brackets, and trims. `None` if one of those stays open.
fn split(text: &str, mark: char) -> Option<Vec<&str>> {
    let mut closer = None;
    let pieces = text.split(|c| {
        closer = match (closer, c) {
            (None, '"') => Some('"'),
            (None, '<') => Some('>'),
            (Some(closer), _) if closer == c => None,
            _ => closer,
        };
        closer.is_none() && c == mark
    });
    let pieces = pieces.map(str::trim).collect();
    closer.is_none().then_some(pieces)
}
