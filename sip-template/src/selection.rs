//! Choosing a table's conditions and release.

use core::fmt;
use core::marker::PhantomData;
use core::str::FromStr;

use sip_template_syntax::chars;
use sip_template_syntax::logic::{self, Bits, Illegal, NEWEST_RELEASE, OLDEST_RELEASE, Rule};

use sip_template_syntax::table::TableData;

/// A 3GPP release. Rows tagged with a later one do not apply.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Release(pub(crate) u8);

macro_rules! releases {
    ($($name:ident $number:literal)*) => {
        impl Release { $(#[doc = concat!("Rel-", $number, ".")] pub const $name: Self = Self($number);)* }
    };
}

releases!(REL_4 4 REL_5 5 REL_6 6 REL_7 7 REL_8 8 REL_9 9 REL_10 10 REL_11 11 REL_12 12 REL_13 13 REL_14 14);
releases!(REL_15 15 REL_16 16 REL_17 17 REL_18 18 REL_19 19 REL_20 20 REL_21 21);

impl Release {
    /// The release in which every row applies. It is the default.
    pub const NEWEST: Self = Self(NEWEST_RELEASE);

    /// The release of this number, if there is one.
    pub const fn new(number: u8) -> Option<Self> {
        if number >= OLDEST_RELEASE && number <= NEWEST_RELEASE { Some(Self(number)) } else { None }
    }

    /// The number.
    pub const fn number(self) -> u8 {
        self.0
    }
}

/// Reads `14` or `Rel-14`.
impl FromStr for Release {
    type Err = SelectionError;

    fn from_str(text: &str) -> Result<Self, SelectionError> {
        let name = text.trim().as_bytes();
        let digits = match chars::strip_prefix_ignoring_case(name, b"rel") {
            Some([b'-' | b' ', digits @ ..] | digits) => digits,
            None => name,
        };
        let release = chars::decimal(digits).and_then(|number| Self::new(number.try_into().ok()?));
        release.ok_or_else(|| SelectionError(Wrong::Release(Typed::new(text))))
    }
}

impl fmt::Display for Release {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Rel-{}", self.0)
    }
}

impl fmt::Debug for Release {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A condition of the template `T`, such as `MoInvite::A7`. No other template takes it.
pub struct Condition<T> {
    number: u8,
    id: &'static str,
    template: PhantomData<fn() -> T>,
}

impl<T> Condition<T> {
    /// What the table calls it, such as `A7`.
    pub const fn id(self) -> &'static str {
        self.id
    }
}

impl<T> Clone for Condition<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Condition<T> {}

impl<T> PartialEq for Condition<T> {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

impl<T> Eq for Condition<T> {}

impl<T> fmt::Debug for Condition<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.id)
    }
}

#[allow(missing_docs)]
pub const fn condition<T>(number: u8, id: &'static str) -> Condition<T> {
    Condition { number, id, template: PhantomData }
}

/// A legal selection, with all that it forces.
#[derive(Clone, Copy)]
pub struct Selected(pub(crate) u128);

impl Selected {
    /// For a table that has no required choice.
    pub const fn proved(conditions: u128) -> Self {
        Self(conditions)
    }
}

/// Completes a typed selection.
pub const fn select<T>(table: &'static TableData, conditions: &[Condition<T>]) -> Result<Selected, SelectionError> {
    let (mut given, mut index) = (0, 0);
    while index < conditions.len() {
        given |= 1 << conditions[index].number;
        index += 1;
    }
    complete(table, given)
}

pub(crate) fn select_by_name<'n>(
    table: &'static TableData,
    names: impl IntoIterator<Item = &'n str>,
) -> Result<Selected, SelectionError> {
    let mut given = 0;
    for name in names {
        let found = table.conditions.iter().position(|it| same_name(it.id, name) || same_name(it.name, name));
        given |= 1 << found.ok_or_else(|| SelectionError(Wrong::Unknown(table, Typed::new(name))))?;
    }
    complete(table, given)
}

const fn complete(table: &'static TableData, given: u128) -> Result<Selected, SelectionError> {
    match logic::complete(table.rules, Bits(given, 0)) {
        Ok(all) => Ok(Selected(all.0)),
        Err(Illegal { rule, is_open, forced }) => {
            Err(SelectionError(Wrong::Illegal { table, given, forced: forced.0, rule, is_open }))
        }
    }
}

/// Turns an illegal constant selection into a compile error.
#[track_caller]
pub const fn constant(selection: Result<Selected, SelectionError>) -> Selected {
    match selection {
        Ok(selected) => selected,
        Err(error) => panic!("{}", Sentence::about(&error).as_str()),
    }
}

/// The words of an illegal selection, put together in a way that also runs at compile time.
struct Sentence {
    bytes: [u8; 2048],
    length: usize,
    is_cut: bool,
}

impl Sentence {
    const fn about(error: &SelectionError) -> Self {
        let mut sentence = Self { bytes: [0; 2048], length: 0, is_cut: false };
        let Wrong::Illegal { table, given, forced, rule, is_open } = error.0 else { return sentence };
        sentence.push(table.name);
        sentence.push(if is_open { " needs one more choice: " } else { " cannot have these conditions together: " });
        sentence.push(table.relations[rule]);
        if !is_open && let Some(obstacle) = obstacle(table.rules, rule, Bits(forced, 0)) {
            sentence.push(", but ");
            sentence.push(table.relations[obstacle]);
        }
        sentence.push(if given == 0 { " (nothing was selected" } else { " (selected: " });
        sentence.push_ids(table, given);
        if forced != given {
            sentence.push("; forced by that: ");
            sentence.push_ids(table, forced & !given);
        }
        sentence.push(")");
        sentence
    }

    const fn push_ids(&mut self, table: &TableData, conditions: u128) {
        let mut rest = Bits(conditions, 0);
        while let Some(number) = rest.pop() {
            self.push(table.conditions[number].id);
            self.push(if rest.is_empty() { "" } else { ", " });
        }
    }

    const fn push(&mut self, text: &str) {
        const CUT: &str = "…";
        if !self.is_cut {
            self.is_cut = self.length + text.len() + CUT.len() > self.bytes.len();
            let text = if self.is_cut { CUT } else { text };
            self.bytes.split_at_mut(self.length).1.split_at_mut(text.len()).0.copy_from_slice(text.as_bytes());
            self.length += text.len();
        }
    }

    const fn as_str(&self) -> &str {
        match core::str::from_utf8(self.bytes.split_at(self.length).0) {
            Ok(text) => text,
            Err(_) => "",
        }
    }
}

/// For a rule that wants one more condition: another that this condition would break.
const fn obstacle(rules: &[Rule], broken: usize, forced: Bits) -> Option<usize> {
    let Rule::Never(cube) = &rules[broken] else { return None };
    let mut wanted = cube.no;
    while let Some(condition) = wanted.pop() {
        let mut index = 0;
        while index < rules.len() {
            if rules[index].allows(forced) && !rules[index].allows(forced.or(Bits::one(condition))) {
                return Some(index);
            }
            index += 1;
        }
    }
    None
}

/// Names that people type are the same whatever their case, spaces, hyphens and underscores.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = char> {
        name.chars().filter(|&c| !c.is_whitespace() && c != '_' && c != '-').map(|c| c.to_ascii_lowercase())
    }
    letters(a).eq(letters(b))
}

/// A copy of what was typed, so that an error borrows nothing. A long name is shown cut, with a mark.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Typed {
    bytes: [u8; 38],
    length: u8,
    is_cut: bool,
}

impl Typed {
    pub fn new(text: &str) -> Self {
        let mut bytes = [0; 38];
        let length = text.len().min(bytes.len());
        bytes[..length].copy_from_slice(&text.as_bytes()[..length]);
        Self { bytes, length: length as u8, is_cut: length < text.len() }
    }

    fn as_str(&self) -> &str {
        chars::ascii(&self.bytes[..self.length.into()])
    }
}

impl fmt::Display for Typed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.as_str().escape_debug(), if self.is_cut { "…" } else { "" })
    }
}

#[derive(Clone, Copy)]
enum Wrong {
    Illegal { table: &'static TableData, given: u128, forced: u128, rule: usize, is_open: bool },
    Unknown(&'static TableData, Typed),
    Release(Typed),
}

/// Conditions that a table does not have or does not allow together, or a release that does not exist.
#[derive(Clone, Copy)]
pub struct SelectionError(Wrong);

impl fmt::Display for SelectionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Wrong::Illegal { .. } => f.write_str(Sentence::about(self).as_str()),
            Wrong::Unknown(table, name) if table.voids.iter().any(|void| same_name(void, name.as_str())) => {
                write!(f, "condition `{name}` of {} is void", table.name)
            }
            Wrong::Unknown(table, name) => {
                write!(f, "{} has no condition `{name}`; it has ", table.name)?;
                let mut ids = table.conditions.iter().map(|condition| condition.id);
                f.write_str(ids.next().unwrap_or("none"))?;
                ids.try_for_each(|id| write!(f, ", {id}"))
            }
            Wrong::Release(name) => write!(f, "`{name}` is no release; write {OLDEST_RELEASE} to {NEWEST_RELEASE}"),
        }
    }
}

crate::error_traits!(SelectionError);
