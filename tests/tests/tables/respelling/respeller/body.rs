//! Multiparts (RFC 2046 5.1.1).

use super::header::{self, Place};
use super::{Respeller, Way};

impl Respeller {
    /// Any other body than a whole multipart stays as it is.
    pub(super) fn body(&mut self, headers: &str, body: &str) -> String {
        let types = header::read(headers).into_iter().find(|(name, _)| name == "Content-Type");
        let old = types.and_then(|(_, lines)| Some(lines[0].split_once("boundary=")?.1.trim_matches('"').to_string()));
        let Some(old) = old else { return body.into() };
        let inside = body.strip_prefix(&format!("--{old}\n")).and_then(|it| it.split_once(&format!("\n--{old}--\n")));
        let Some((inside, epilogue)) = inside else { return body.into() };

        let others = ["b", "--", "0=(it's)+,_./:?", "two words", &"long".repeat(18)[..70]];
        let new = if self.does(Way::Boundary) { self.pick(&others) } else { &old }.to_string();
        for line in inside.lines() {
            if let Some(id) = line.strip_prefix("Content-ID: <").and_then(|line| line.strip_suffix('>'))
                && !id.starts_with("cid:")
                && self.does(Way::ContentIds)
            {
                let new = format!("{}{}@host.test", self.pick(&["", "Part.", "a%41/b+"]), self.random.u32(..));
                self.ids.entry(id.into()).or_insert(new);
            }
        }
        let mut parts: Vec<_> = inside.split(&format!("\n--{old}\n")).map(|part| self.part(part)).collect();
        self.shuffle(Way::PartOrder, &mut parts);

        let mut spelt = String::from(if self.does(Way::Preamble) { "Several parts follow.\n\n" } else { "" });
        for part in parts {
            spelt += &format!("--{new}{}\n{part}\n", if self.does(Way::WhiteSpace) { " \t" } else { "" });
        }
        let end = if self.does(Way::Preamble) { self.pick(&["", "\nThat was all.", " \n\n"]) } else { "\n" };
        spelt += &format!("--{new}--{}", if epilogue.is_empty() { end.into() } else { format!("\n{epilogue}") });
        self.boundary = Some((old, new));
        spelt
    }

    fn part(&mut self, part: &str) -> String {
        let Some((headers, content)) = part.split_once("\n\n") else { return part.into() };
        format!("{}\n{}", self.headers(headers, Place::Part), self.xml(content).as_deref().unwrap_or(content))
    }
}
