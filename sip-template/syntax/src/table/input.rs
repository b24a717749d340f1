//! The inputs that a template declares.

use core::fmt;

use crate::host::Host;

pub struct InputData {
    pub name: &'static str,
    pub kind: Kind,
    pub default: Option<DefaultValue>,
    /// Whether some row reads the input.
    pub is_used: bool,
}

#[derive(Clone, Copy)]
pub enum DefaultValue {
    Text(&'static str),
    Number(u32),
    Host(Host<'static>),
    Transport(Transport),
}

/// The type of an input, as a value type declares it for each of its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Any text.
    Text,
    /// One URI.
    Uri,
    /// URIs with commas between them.
    Uris,
    /// The entries of a route.
    Routes,
    /// A name or an address.
    Host,
    /// `u16`.
    U16,
    /// `u32`.
    U32,
    /// [`Transport`].
    Transport,
    /// A header's value in SIP syntax.
    HeaderValue,
    /// The bytes of a body, or a type of your own that is `Content`.
    Bytes,
    /// XML that is meant as markup.
    Markup,
    /// Text that no output shows.
    Password,
    /// Bytes that no output shows.
    Key,
    /// No input, but the name of one of the table's body parts.
    Part,
    /// Another SIP message.
    Message,
}

/// What a message travels on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Transport {
    /// UDP.
    Udp,
    /// TCP.
    Tcp,
    /// TLS over TCP. A table takes it for `tcp`.
    Tls,
}

impl Transport {
    /// The name as a Via has it: `UDP`, `TCP` or `TLS`.
    pub const fn token(self) -> &'static str {
        match self {
            Self::Udp => "UDP",
            Self::Tcp => "TCP",
            Self::Tls => "TLS",
        }
    }
}

impl fmt::Display for Transport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.token())
    }
}

impl InputData {
    /// The name that it was declared with. One that a later input hides is listed as `Owner::name`.
    pub fn own_name(&self) -> &'static str {
        self.name.rsplit_once("::").map_or(self.name, |(_, name)| name)
    }
}
