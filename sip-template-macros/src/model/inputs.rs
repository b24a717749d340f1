//! A template's inputs and their types.

use sip_template_syntax::form::Form;
use sip_template_syntax::header::Grammar;
use sip_template_syntax::{host, limits, uri};

use crate::errors::{Errors, Spot, did_you_mean};
use crate::list::List;
use crate::lower::FORMS;
use crate::parse::tokens::print;
use crate::parse::{Declaration, InputDeclaration, Value, ValueKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Text,
    Uri,
    Uris,
    Routes,
    Host,
    U16,
    U32,
    Transport,
    HeaderValue,
    Bytes,
    Markup,
    Password,
    Key,
    /// A user's type.
    Own,
}

const KINDS: [(&str, Kind); 13] = [
    ("Text", Kind::Text),
    ("Uri", Kind::Uri),
    ("Uris", Kind::Uris),
    ("Routes", Kind::Routes),
    ("Host", Kind::Host),
    ("u16", Kind::U16),
    ("u32", Kind::U32),
    ("Transport", Kind::Transport),
    ("HeaderValue", Kind::HeaderValue),
    ("Bytes", Kind::Bytes),
    ("Markup", Kind::Markup),
    ("Password", Kind::Password),
    ("Key", Kind::Key),
];

impl Kind {
    pub fn name(self) -> &'static str {
        KINDS.iter().find(|(_, kind)| *kind == self).map_or("a type of your own", |(name, _)| name)
    }
}

/// The methods of a template, which a setter must not hide.
pub(super) const METHODS: [&str; 18] = [
    "new",
    "select",
    "setup",
    "set",
    "release",
    "dialog",
    "request",
    "build",
    "build_into",
    "build_vec",
    "build_buf",
    "build_rsip",
    "length",
    "check",
    "check_rsip",
    "report",
    "rows",
    "clone",
];

pub struct Input<'d> {
    pub declared: &'d InputDeclaration,
    pub name: String,
    pub kind: Kind,
    pub level: usize,
    pub default: Option<&'d Value>,
    /// Whether its type had an error, so that no row complains about it.
    pub is_faulty: bool,
}

/// The template's own inputs, then those of its shared set.
pub struct Inputs<'d> {
    pub all: Vec<Input<'d>>,
    pub own_count: usize,
}

impl<'d> Inputs<'d> {
    pub fn declare(levels: &'d [Declaration], errors: &Errors) -> Self {
        let mut all: Vec<Input<'d>> = Vec::new();
        for (level, declaration) in levels.iter().enumerate() {
            for declared in &declaration.inputs {
                let name = declared.name.to_string();
                let complaint = if all.iter().any(|input| input.name == name) {
                    format!("the input `{name}` is declared already")
                } else if name == "dialog" || name == "request" {
                    format!("every template has `{name}` without declaring it; remove this input")
                } else if METHODS.contains(&name.as_str()) || FORMS.contains(&name.as_str()) {
                    format!("`{name}` is the name of a method or a value form; give the input another")
                } else if all.len() == limits::INPUTS {
                    format!("a template has at most {} inputs, shared ones included", limits::INPUTS)
                } else {
                    all.push(Input::declare(declared, name, level, errors));
                    continue;
                };
                errors.add(&declared.name, complaint);
            }
        }
        if let Some(second) = all.iter().filter(|input| input.kind == Kind::Transport).nth(1) {
            errors.add(
                &second.declared.name,
                "a message travels on one transport, so only one input can be a `Transport`",
            );
        }
        let is_shared = |input: &Input<'_>| levels[input.level].is_input_set && input.level + 1 < levels.len();
        all.order_by(is_shared);
        Self { own_count: all.iter().filter(|input| !is_shared(input)).count(), all }
    }

    pub fn find(&self, name: &str) -> Option<(u8, &Input<'d>)> {
        self.all.iter().zip(0..).find(|(input, _)| input.name == name).map(|(input, index)| (index, input))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.all.iter().map(|input| input.name.as_str())
    }

    pub fn transport(&self) -> Option<u8> {
        self.all.iter().position(|input| input.kind == Kind::Transport).map(|index| index as u8)
    }
}

impl<'d> Input<'d> {
    fn declare(declared: &'d InputDeclaration, name: String, level: usize, errors: &Errors) -> Self {
        let type_name = print(&declared.type_path, ",");
        let known = KINDS.iter().find(|(name, _)| *name == type_name).map(|(_, kind)| *kind);
        let advice = match type_name.as_str() {
            _ if known.is_some() => None,
            "String" | "str" | "&str" => Some("; write `Text`".to_string()),
            "IpAddr" | "Ipv4Addr" | "Ipv6Addr" => Some("; write `Host`, which accepts addresses".to_string()),
            "u8" | "u64" | "usize" | "i32" | "Port" => Some("; write `u16` or `u32`".to_string()),
            _ if !type_name.split("::").all(|it| it.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '$')) => {
                Some("; write a type's plain path, such as `Text`, `Bytes` or one of your own".to_string())
            }
            _ => did_you_mean(&type_name, &KINDS.map(|(name, _)| name))
                .filter(|_| type_name.starts_with(char::is_lowercase)),
        };
        if let (Some(advice), Some(spot)) = (&advice, Spot::of(&declared.type_path)) {
            errors.add(spot, format!("an input cannot be of type `{type_name}`{advice}"));
        }
        let kind = known.unwrap_or(if advice.is_some() { Kind::Text } else { Kind::Own });
        let default = declared.default.as_ref().filter(|default| {
            check_default(kind, default)
                .map_err(|why| errors.add(default.spot, format!("this is no default for {}: {why}", kind.name())))
                .is_ok()
        });
        Self { declared, name, kind, level, default, is_faulty: advice.is_some() }
    }
}

fn check_default(kind: Kind, default: &Value) -> Result<(), &'static str> {
    let text = match (kind, &default.kind) {
        (Kind::U16, ValueKind::Number(0..=0xFFFF)) | (Kind::U32, ValueKind::Number(_)) => return Ok(()),
        (Kind::U16 | Kind::U32, _) => return Err("write a number that fits the type"),
        (Kind::Transport, _) if default.is("udp") || default.is("tcp") => return Ok(()),
        (Kind::Transport, _) => return Err("write `udp` or `tcp`"),
        (Kind::Password | Kind::Key | Kind::Own | Kind::Markup, _) => return Err("an input of this type has none"),
        (_, ValueKind::Text(text)) => text.as_bytes(),
        _ => return Err("write a string"),
    };
    let read = match kind {
        Kind::Uri => uri::parse(text).map(drop),
        Kind::Uris => uri::list(text).try_for_each(|uri| uri.map(drop)),
        Kind::Routes if !text.is_empty() => Form::Sequence(Grammar::Route).check(text),
        Kind::Host => host::parse(text).map(drop),
        _ => Ok(()),
    };
    read.map_err(|flaw| flaw.kind.words())
}
