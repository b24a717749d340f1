//! What Rust's own literals and names mean. `syn` knows too, but would add a twentieth to every user's clean build, so
//! it only checks this module.

/// The text of a string literal, from its source.
pub fn string(source: &str) -> Option<String> {
    if let Some(raw) = source.strip_prefix('r') {
        let hashes = raw.len() - raw.trim_start_matches('#').len();
        let quoted = raw.get(hashes..raw.len() - hashes)?;
        return Some(quoted.strip_prefix('"')?.strip_suffix('"')?.to_string());
    }
    let (mut text, mut rest) = (String::new(), source.strip_prefix('"')?.strip_suffix('"')?);
    while let Some((plain, escape)) = rest.split_once('\\') {
        text.push_str(plain);
        let (letter, after) = escape.split_at_checked(1)?;
        let code = |digits: &str| char::from_u32(in_radix(digits, 16)?);
        let character;
        (character, rest) = match letter {
            "n" => ('\n', after),
            "r" => ('\r', after),
            "t" => ('\t', after),
            "0" => ('\0', after),
            "\\" | "'" | "\"" => (letter.chars().next()?, after),
            "x" => (code(after.get(..2)?)?, after.get(2..)?),
            "u" => after.strip_prefix('{')?.split_once('}').and_then(|(digits, rest)| Some((code(digits)?, rest)))?,
            "\n" | "\r" => {
                rest = after.trim_ascii_start();
                continue;
            }
            _ => return None,
        };
        text.push(character);
    }
    Some(text + rest)
}

/// The value of an integer literal, from its source.
pub fn number(source: &str) -> Option<u32> {
    const SUFFIXES: [&str; 12] =
        ["u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16", "i32", "i64", "i128", "isize"];
    let digits = SUFFIXES.iter().find_map(|suffix| source.strip_suffix(suffix)).unwrap_or(source);
    match digits.as_bytes() {
        [b'0', b'x', ..] => in_radix(&digits[2..], 16),
        [b'0', b'o', ..] => in_radix(&digits[2..], 8),
        [b'0', b'b', ..] => in_radix(&digits[2..], 2),
        [b'0'..=b'9', ..] => in_radix(digits, 10),
        _ => None,
    }
}

fn in_radix(digits: &str, radix: u32) -> Option<u32> {
    let mut number: Option<u32> = None;
    for digit in digits.chars().filter(|&c| c != '_') {
        number = Some(number.unwrap_or(0).checked_mul(radix)?.checked_add(digit.to_digit(radix)?)?);
    }
    number
}

const RESERVED: [&str; 53] = [
    "_", "Self", "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "crate", "do",
    "dyn", "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let", "loop", "macro",
    "match", "mod", "move", "mut", "override", "priv", "pub", "ref", "return", "self", "static", "struct", "super",
    "trait", "true", "try", "type", "typeof", "unsafe", "unsized", "use", "virtual", "where", "while", "yield",
];

/// Whether any edition keeps this word for itself.
pub fn is_reserved(word: &str) -> bool {
    RESERVED.contains(&word)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every source of up to four of these pieces, each after `start` and before `end`, that Rust reads as a literal.
    fn literals(start: &str, pieces: &[&str], end: &str) -> Vec<(String, syn::Lit)> {
        let source = |number: usize, count: u32| {
            let middle: String =
                (0..count).map(|place| pieces[number / pieces.len().pow(place) % pieces.len()]).collect();
            format!("{start}{middle}{end}")
        };
        let all = (0..=4).flat_map(|count| (0..pieces.len().pow(count)).map(move |number| (number, count)));
        let read = |source: String| Some((source.clone(), syn::Lit::new(source.parse().ok()?)));
        let found: Vec<_> = all.filter_map(|(number, count)| read(source(number, count))).collect();
        assert!(found.len() > 100, "only {} literals", found.len());
        found
    }

    #[test]
    fn strings_read_as_syn_reads_them() {
        let pieces = ["a", "é", "#", " ", "\n", "\\\n", "\\n\\r\\t\\0", "\\\\", "\\'", "\\\"", "\\x41", "\\u{1_F600}"];
        for (start, end) in [("\"", "\""), ("r\"", "\""), ("r##\"", "\"##"), ("b\"", "\""), ("c\"", "\"")] {
            for (source, literal) in literals(start, &pieces, end) {
                let wanted = if let syn::Lit::Str(text) = literal { Some(text.value()) } else { None };
                assert_eq!(string(&source), wanted, "{source}");
            }
        }
        assert_eq!([string("\"a\"b"), string("r#\"a\"#b"), string("ref")], [None, None, None]);
    }

    #[test]
    fn numbers_read_as_syn_reads_them() {
        for start in ["", "0x", "0o", "0b"] {
            for end in ["", "u16"] {
                for (source, literal) in literals(start, &["0", "1", "7", "_", "42949", "67295", "67296"], end) {
                    let wanted = if let syn::Lit::Int(number) = literal { number.base10_parse().ok() } else { None };
                    assert_eq!(number(&source), wanted, "{source}");
                }
            }
        }
        assert_eq!(["0xfF", "1.5", "1e3", "5060x", "-1", "'1'"].map(number), [Some(255), None, None, None, None, None]);
    }

    #[test]
    fn reserved_words_are_no_names_for_syn_either() {
        for word in RESERVED.into_iter().filter(|word| *word != "gen").chain(["union", "auto", "r#type", "port"]) {
            assert_eq!(is_reserved(word), syn::parse_str::<syn::Ident>(word).is_err(), "{word}");
        }
    }
}
