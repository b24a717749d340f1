//! Hostile texts, and the structure of a message as other readers than ours see it.

use fastrand::Rng;
use sip_template::{Case, Ids, Message};

#[rustfmt::skip]
const PIECES: [&str; 40] = [
    "\r", "\n", "\r\n", "\r\n ", "\r\n\r\n", "\r\nX-Evil: 1", "\0", "\x7F", "\t", " ", "\"", "\\", "\\\"", "'", "<", ">", ";", ";evil=1",
    ",", ", <sip:evil>", ">;evil=<", "\";evil=\"", "?evil=1", "%", "%0d%0a", "@", ":", "=", "&", "/", "é", "\u{2028}", "\u{FFFF}",
    "<evil/>", "]]>", "<!--", "&amp;", "--", "\r\n--boundary1--\r\n", "\r\na=evil",
];

/// The empty text; each piece alone, before and after `benign`; and `benign` with pieces at random places.
pub fn hostile_texts(benign: &str, random_ones: usize) -> Vec<String> {
    let mut random = Rng::with_seed(benign.len() as u64);
    let mut texts = vec![String::new()];
    texts.extend(
        PIECES.iter().flat_map(|piece| [piece.to_string(), format!("{piece}{benign}"), format!("{benign}{piece}")]),
    );
    texts.extend((0..random_ones).map(|_| {
        let mut characters: Vec<_> = benign.chars().map(String::from).collect();
        for _ in 0..random.usize(1..4) {
            characters.insert(random.usize(..=characters.len()), random.choice(PIECES).unwrap().into());
        }
        characters.concat()
    }));
    texts
}

/// How much of a message an input may decide.
#[derive(Clone, Copy, PartialEq)]
pub enum Freedom {
    /// One field's text.
    Text,
    /// Also the parameters within a URI.
    Uri,
    /// Also a header's values and parameters, XML elements, and what is in a part.
    Syntax,
}

/// The separators of a header's value, and those of each URI in it. Quoted text has none.
fn separators(value: &str, freedom: Freedom) -> String {
    let (mut found, mut characters, mut is_in_uri) = (String::new(), value.chars(), false);
    while let Some(character) = characters.next() {
        match character {
            '"' if !is_in_uri => loop {
                match characters.next() {
                    Some('\\') => _ = characters.next(),
                    Some('"') => break,
                    Some(_) => {}
                    None => return found + " and an open quote",
                }
            },
            '<' | '>' => {
                is_in_uri = character == '<';
                found.push(character);
            }
            ';' | '?' | '@' if is_in_uri && freedom == Freedom::Text && !value.contains("<cid:") => {
                found.push(character)
            }
            ';' | ',' if !is_in_uri => found.push(character),
            _ => {}
        }
    }
    found
}

/// Headers whose whole value is free text.
const PROSE: [&str; 3] = ["Subject", "X-Whole", "Call-ID"];

fn structure(bytes: &[u8], input: &str, freedom: Freedom) -> Result<Vec<String>, String> {
    // rsipstack refuses some valid Request-URIs, so the start line is looked at here.
    let line_end = bytes.windows(2).position(|end| end == b"\r\n").ok_or("no line end")?;
    if bytes[..line_end].iter().any(|byte| b"\r\n\0".contains(byte)) {
        return Err("a broken start line".into());
    }
    let renamed = [b"OPTIONS sip:b SIP/2.0", &bytes[line_end..]].concat();
    let read = rsipstack::sip::Request::try_from(&renamed[..]).map_err(|error| format!("rsipstack: {error}"))?;
    let mut outline = Vec::new();
    for header in read.headers.iter().map(ToString::to_string) {
        let (name, value) = header.split_once(':').ok_or("a header with no colon")?;
        match freedom {
            Freedom::Syntax if name.ends_with("Route") => {}
            _ if freedom == Freedom::Syntax || PROSE.contains(&name) || name == "Content-ID" => {
                outline.push(name.into())
            }
            _ => outline.push(format!("{name} {}", separators(value, freedom))),
        }
    }
    let message = Message::parse(bytes).map_err(|error| error.to_string())?;
    message.validate().map_err(|error| error.to_string())?;
    if read.body != message.body() {
        return Err("rsipstack reads another body".into());
    }
    for part in message.parts().unwrap().iter() {
        let (media_type, content) = (part.media_type().unwrap_or("none"), String::from_utf8_lossy(part.content()));
        outline.push(if input == "content_type" { "a part" } else { media_type }.into());
        if media_type.ends_with("xml") {
            let document = roxmltree::Document::parse(&content).map_err(|error| format!("roxmltree: {error}"))?;
            let nodes = document.descendants().filter(|node| !node.is_text() && freedom != Freedom::Syntax);
            outline.extend(nodes.map(|node| format!("{:?} {}", node.tag_name(), node.attributes().len())));
        } else if media_type == "application/sdp" && freedom != Freedom::Syntax {
            let words = |line: &str| if line.starts_with("s=") { 0 } else { line.split([' ', ';', '/']).count() };
            outline.extend(content.split(['\r', '\n']).map(|line| format!("{:?} {}", line.get(..2), words(line))));
        }
    }
    Ok(outline)
}

/// Sets the input to each text in turn. Returns the faults, of which the first few are enough.
pub fn faults<'a>(case: &Case<'a>, input: &str, texts: &'a [String], freedom: Freedom) -> Vec<String> {
    let build = |case: &Case<'_>| case.build_vec(&mut Ids::seeded(1));
    let benign = build(case).unwrap();
    let intended = structure(&benign, input, freedom).unwrap();
    let fault = |text: &'a String| {
        let mut case = *case;
        case.set(input, text).ok()?;
        let bytes = build(&case).ok()?;
        let why = match structure(&bytes, input, freedom) {
            Err(why) => why,
            Ok(read) if read != intended => {
                format!("it is read with {:?}", read.iter().find(|it| !intended.contains(it)))
            }
            // An input that is only compared is refused by the check.
            Ok(_) if bytes == benign && case.report(&bytes).setup_error().is_some() => return None,
            Ok(_) => case.check(&bytes).err()?.to_string().lines().take(2).collect(),
        };
        Some(format!("{} with {input} = {text:?}: {why}", case.table().name()))
    };
    texts.iter().filter_map(fault).take(3).collect()
}
