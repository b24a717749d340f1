//! A template's inputs and their types.

use sip_template_syntax::form::Form;
use sip_template_syntax::header::Grammar;
use sip_template_syntax::table::{DefaultValue, Kind, Transport};
use sip_template_syntax::{host, limits, uri};
use syn::Path;

use crate::errors::{Errors, SpanRange, did_you_mean};
use crate::keep::keep_str;
use crate::parse::tokens::{path, print};
use crate::parse::{Declaration, InputDeclaration, Value, ValueForm, ValueKind};

const KINDS: [(&str, Kind); 14] = [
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
    ("SipMessage", Kind::Message),
];

/// The type as a declaration writes it.
pub fn kind_name(kind: Kind) -> &'static str {
    KINDS.iter().find(|(_, known)| *known == kind).map_or("Part", |(name, _)| name)
}

/// The methods whose names no input or condition may have. A method that is added later gives way instead.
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
    /// The user's own type, for an input whose kind is `Bytes`.
    pub own_type: Option<Path>,
    pub level: usize,
    pub default: Option<DefaultValue>,
    /// Whether a later level declares an input of the same name, which then has the setter.
    pub is_shadowed: bool,
    /// Whether the input's type had an error. Rows that use the input then report nothing more.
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
                let is_former_set = declaration.is_input_set && level > 0;
                if let Some(shared) = all.iter_mut().find(|input| is_former_set && input.name == name) {
                    shared.stand_for(Input::declare(declared, name, level, errors), levels, errors);
                    continue;
                }
                let complaint = if all.iter().any(|input| input.name == name && input.level == level) {
                    format!("the input `{name}` is declared already")
                } else if name == "dialog" || name == "request" {
                    format!("every template has `{name}` without declaring it; remove this input")
                } else if METHODS.contains(&name.as_str()) || ValueForm::named(&name, false).is_some() {
                    format!("`{name}` is the name of a method or a value form; give the input another")
                } else if all.len() == limits::INPUTS {
                    format!("a template has at most {} inputs, shared ones included", limits::INPUTS)
                } else {
                    all.iter_mut().for_each(|inherited| inherited.is_shadowed |= inherited.name == name);
                    let input = Input::declare(declared, name, level, errors);
                    // The path of a type in a former set may not resolve here, so such an input takes bytes.
                    all.push(Input { own_type: input.own_type.clone().filter(|_| !is_former_set), ..input });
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
        let is_shared = |input: &Input<'_>| input.level == 0 && levels[0].is_input_set && levels.len() > 1;
        all.sort_by_key(|input| (is_shared(input), levels[input.level].is_input_set));
        Self { own_count: all.iter().filter(|input| !is_shared(input)).count(), all }
    }

    pub fn seen_from(&self, level: usize) -> VisibleInputs<'_, 'd> {
        VisibleInputs { inputs: self, level }
    }

    pub fn transport(&self) -> Option<u8> {
        self.all.iter().position(|input| input.kind == Kind::Transport).map(|index| index as u8)
    }
}

/// The inputs that the rows of one level can name.
#[derive(Clone, Copy)]
pub struct VisibleInputs<'i, 'd> {
    pub inputs: &'i Inputs<'d>,
    level: usize,
}

impl<'i, 'd> VisibleInputs<'i, 'd> {
    /// A template's own input wins over an inherited or a shared one of the same name.
    pub fn find(self, name: &str) -> Option<(u8, &'i Input<'d>)> {
        let named = (0..).zip(&self.inputs.all).filter(|(_, input)| input.name == name && input.level <= self.level);
        named.max_by_key(|(_, input)| input.level)
    }

    pub fn names(self) -> impl Iterator<Item = &'i str> + Clone {
        self.inputs.all.iter().map(|input| input.name.as_str())
    }
}

impl<'d> Input<'d> {
    /// Lets this input of a derived template's set serve the rows that read `former`, of the base's set.
    fn stand_for(&mut self, former: Input<'_>, levels: &[Declaration], errors: &Errors) {
        self.default = self.default.or(former.default);
        if self.kind != former.kind {
            let (name, ours, theirs) = (&self.name, &levels[self.level].name, &levels[former.level].name);
            let message = format!("`{name}` has one type in `{ours}` and another in `{theirs}`; give both the same");
            errors.add(&levels[levels.len() - 1].name, message);
        }
    }

    fn declare(declared: &'d InputDeclaration, name: String, level: usize, errors: &Errors) -> Self {
        let type_name = print(&declared.type_path, ",");
        let known = KINDS.iter().find(|(name, _)| *name == type_name).map(|(_, kind)| *kind);
        let advice = match type_name.as_str() {
            _ if known.is_some() => None,
            "String" | "str" | "&str" => Some("; write `Text`".to_string()),
            "IpAddr" | "Ipv4Addr" | "Ipv6Addr" => Some("; write `Host`, which accepts addresses".to_string()),
            "u8" | "u64" | "usize" | "i32" | "Port" => Some("; write `u16` or `u32`".to_string()),
            _ if path(&declared.type_path).is_none() => {
                Some("; write a type's plain path, such as `Text`, `Bytes` or one of your own".to_string())
            }
            _ => did_you_mean(&type_name, &KINDS.map(|(name, _)| name))
                .filter(|_| type_name.starts_with(char::is_lowercase)),
        };
        if let (Some(advice), Some(span)) = (&advice, SpanRange::of(&declared.type_path)) {
            errors.add(span, format!("an input cannot be of type `{type_name}`{advice}"));
        }
        let own_type = path(&declared.type_path).filter(|_| known.is_none() && advice.is_none());
        let kind = known.unwrap_or(if own_type.is_some() { Kind::Bytes } else { Kind::Text });
        let default = declared.default.as_ref().and_then(|default| {
            let (title, read) = match own_type {
                Some(_) => ("a type of your own", Err(NO_DEFAULT)),
                None => (kind_name(kind), default_value(kind, default)),
            };
            read.map_err(|why| errors.add(default.span, format!("this is no default for {title}: {why}"))).ok()
        });
        Self { declared, name, kind, own_type, level, default, is_shadowed: false, is_faulty: advice.is_some() }
    }
}

const NO_DEFAULT: &str = "an input of this type has none";

fn default_value(kind: Kind, default: &Value) -> Result<DefaultValue, &'static str> {
    let written = match (kind, &default.kind) {
        (Kind::U16, ValueKind::Number(number @ 0..=0xFFFF)) | (Kind::U32, ValueKind::Number(number)) => {
            return Ok(DefaultValue::Number(*number));
        }
        (Kind::U16 | Kind::U32, _) => return Err("write a number that fits the type"),
        (Kind::Transport, _) if default.text == "udp" => return Ok(DefaultValue::Transport(Transport::Udp)),
        (Kind::Transport, _) if default.text == "tcp" => return Ok(DefaultValue::Transport(Transport::Tcp)),
        (Kind::Transport, _) => return Err("write `udp` or `tcp`"),
        (Kind::Password | Kind::Key | Kind::Markup | Kind::Message, _) => return Err(NO_DEFAULT),
        (_, ValueKind::Text(text)) => keep_str(text),
        _ => return Err("write a string"),
    };
    let text = written.as_bytes();
    let read = match kind {
        Kind::Uri => uri::parse(text).map(drop),
        Kind::Uris => uri::list(text).try_for_each(|uri| uri.map(drop)),
        Kind::Routes if !text.is_empty() => Form::Sequence(Grammar::Route).check(text),
        Kind::Host => return host::parse(text).map(DefaultValue::Host).map_err(|flaw| flaw.kind.words()),
        _ => Ok(()),
    };
    read.map(|()| DefaultValue::Text(written)).map_err(|flaw| flaw.kind.words())
}
