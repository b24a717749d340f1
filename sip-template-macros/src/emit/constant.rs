//! Writes a table's description as a constant expression, in which `__p` is the runtime's hidden module.

use std::net::IpAddr;

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};
use sip_template_syntax::form::Form;
use sip_template_syntax::header::{Grammar, Header};
use sip_template_syntax::host::Host;
use sip_template_syntax::logic::{Bits, Cube, Rule};
use sip_template_syntax::table::*;

pub trait Constant {
    fn tokens(&self) -> TokenStream;
}

/// Each list is a pattern that names every field, so the compiler keeps it in step with the type.
macro_rules! structs {
    ($($name:ident { $($field:ident)* })*) => {$(
        impl Constant for $name {
            fn tokens(&self) -> TokenStream {
                let Self { $($field),* } = self;
                $(let $field = $field.tokens();)*
                quote!(__p::$name { $($field: #$field),* })
            }
        }
    )*};
}

/// Each list is a `match`. Only one that ends in `; _`, for an enum that is not exhaustive, can miss a variant.
macro_rules! enums {
    ($($name:ident {
        $($variant:ident $(($($item:ident)*))? $({ $($field:ident)* })?)* $(; $other:pat)?
    })*) => {$(
        impl Constant for $name {
            fn tokens(&self) -> TokenStream {
                match self {
                    $(Self::$variant $(($($item),*))? $({ $($field),* })? => {
                        $($(let $item = $item.tokens();)*)?
                        $($(let $field = $field.tokens();)*)?
                        quote!(__p::$name::$variant $(($(#$item),*))? $({ $($field: #$field),* })?)
                    })*
                    $($other => unreachable!("a variant of {} is not listed", stringify!($name)),)?
                }
            }
        }
    )*};
}

structs! {
    TableData {
        name source since conditions voids rules relations facts inputs own_inputs transport uses_request uses_request_parts
        messages captures rows
        guards is_request route_set_rows start_line headers other_headers copied_body body parts
    }
    ConditionData { id name }
    InputData { name kind default is_used }
    Cube { yes no }
    Guards { always blocks contests }
    Block { tests rows }
    RowData { field form expect capture group release header parameter condition reference source }
    HeaderRows { header name presence sequences members all entries }
    EntryRows { main_value presence rows }
    PartRows { name parent presence types links headers content sdp }
    SdpSection { media presence payloads lines }
    Place { message header field form offset }
    Rest { original own_name exceptions }
    HeaderFact { header name field count }
    Custom { value_type arguments }
    Hole { expect capture }
    XmlPattern { elements is_exact }
    XmlElement { namespace local children attributes text is_open anywhere every once each unique }
    XmlEach { input key_element key_depth key_attribute }
    XmlAttribute { namespace local value }
    LinePattern { text head items payload }
    BuildLayout { needs_transport body copied_body parts optional siblings }
    Container { content_types multiparts children }
    PartLayout { presence container has_plain_headers }
    OptionalRow { row members links }
    Demand { expect input why }
    Sibling { row name has_value_type }
}

enums! {
    Rule { Never(cube) AtMostOne(set) }
    Fact { Request(method) Body BodyOf(media_type) Given(input) Dialog Known(source) StatusFrom(least) Has(fact) }
    Kind { Text Uri Uris Routes Host U16 U32 Transport HeaderValue Bytes Markup Password Key Part Message; _ }
    Transport { Udp Tcp; _ }
    DefaultValue { Text(text) Number(number) Host(host) Transport(transport) }
    Presence { Required Forbidden Optional IfDemanded }
    Field {
        Presence(presence) Method RequestUri Version StatusCode ReasonPhrase Value DisplayName SentBy CSeqNumber Whole
        Parameter(name) AllParameters OtherParameters OtherHeaders NamedMember(name) Feature UriParameter Member Sequence Content MediaLine Line Payload(name)
    }
    Form {
        Token Method CallId ContentId Number(grammar) StatusCode Version Protocol HostPort Uri RequestUri Phrase
        DisplayName Parameter Quoted Feature UriParameter Value(grammar) Sequence(grammar) Content SdpLine
    }
    Grammar {
        Via Address Contact Route Identity Link Token Method TokenWithParameters Package MediaType Number Hops
        NumberWithParameters CSeq RAck CallId ContentId Credentials Preference Service CallIdWithParameters TokenOrQuoted
        Parameters AuthParameters TextWithParameters Opaque
    }
    Expect {
        Nothing Any NonEmpty Flag Absent Optional(inner) All(terms) OneOf(choices) Every(inner) Not(inner) Is(source)
        Pattern(pieces) Entries(items) Among(input) Prefix { prefix is_case_sensitive } Range(least most)
        SameAs { original otherwise } Rest(rest) HopsWithRows AnyEntries BodyLength UnusedBranch
        Link(part) ServiceUrn(urn) Endpoint(host port) Custom(custom)
        Xml(pattern) Line(pattern)
    }
    Source {
        Literal(text) Number(number) Input(input) DialogText(field) DialogNumber(field) RemoteInfoPart(media_type)
        Verbatim(place) Field(place) RequestPart(media_type) Part(part)
    }
    DialogText { CallId LocalTag RemoteTag LocalUri RemoteUri LocalTarget RemoteTarget RouteSet InviteCredentials RequestUri Route }
    DialogNumber { NextCSeq NextRSeq InviteCSeq RemoteRSeq }
    Escape {
        Trusted Checked(form) Range(least most) InQuotes TokenOrQuoted Percent Xml SdpWord SdpText IpAddress BareHost
        SdpAddress NonBlank OpenUri Addresses Assignment ReasonPhrase Markup(nesting) Identity PartType Required
    }
    Piece { Text(text) Hole(source escape) Host(source) Port { port is_optional } }
    HostRule { Any Is(source) Ip(source) IpOrFqdn(source) }
    PortRule { Any Is(source) Optional(source) }
    LineToken { Text(text) Hole(hole) Address(source) Payload }
}

macro_rules! literals {
    ($($primitive:ty)*) => {$(
        impl Constant for $primitive {
            fn tokens(&self) -> TokenStream {
                self.to_token_stream()
            }
        }
    )*};
}

literals!(bool u8 u16 u32 i32 u64 usize &str);

impl<T: Constant + ?Sized> Constant for &T {
    fn tokens(&self) -> TokenStream {
        let inner = T::tokens(self);
        quote!(&#inner)
    }
}

impl<T: Constant> Constant for [T] {
    fn tokens(&self) -> TokenStream {
        let items = self.iter().map(T::tokens);
        quote!([#(#items),*])
    }
}

impl<T: Constant, const N: usize> Constant for [T; N] {
    fn tokens(&self) -> TokenStream {
        <[T]>::tokens(self)
    }
}

impl<A: Constant, B: Constant> Constant for (A, B) {
    fn tokens(&self) -> TokenStream {
        let (first, second) = (A::tokens(&self.0), B::tokens(&self.1));
        quote!((#first, #second))
    }
}

impl<T: Constant> Constant for Option<T> {
    fn tokens(&self) -> TokenStream {
        self.as_ref().map(T::tokens).map_or(quote!(__p::None), |inner| quote!(__p::Some(#inner)))
    }
}

impl Constant for Rows {
    fn tokens(&self) -> TokenStream {
        let Self { word, bits, more } = self;
        let more = more.tokens();
        if *bits == 0 { quote!(__p::Rows::NONE) } else { quote!(__p::Rows { word: #word, bits: #bits, more: #more }) }
    }
}

impl Constant for Bits {
    fn tokens(&self) -> TokenStream {
        let Self(conditions, facts) = self;
        quote!(__p::Bits(#conditions, #facts))
    }
}

impl Constant for Header {
    fn tokens(&self) -> TokenStream {
        let number = Header::KNOWN.iter().position(|known| known == self).map(Literal::usize_unsuffixed);
        number.map_or(quote!(__p::Header::Extension), |number| quote!(__p::Header::KNOWN[#number]))
    }
}

impl Constant for Host<'_> {
    fn tokens(&self) -> TokenStream {
        let (version, bits) = match self {
            Self::Name(name) => return quote!(__p::Host::Name(#name)),
            Self::Ip(IpAddr::V4(address)) => (quote!(V4), address.to_bits().into_token_stream()),
            Self::Ip(IpAddr::V6(address)) => (quote!(V6), address.to_bits().into_token_stream()),
        };
        let address = if matches!(self, Self::Ip(IpAddr::V4(_))) { quote!(Ipv4Addr) } else { quote!(Ipv6Addr) };
        quote!(__p::Host::Ip(::core::net::IpAddr::#version(::core::net::#address::from_bits(#bits))))
    }
}
