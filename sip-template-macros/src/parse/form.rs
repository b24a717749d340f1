//! The words that a Value cell knows.

macro_rules! value_forms {
    (reserved { $($reserved:ident $word:literal,)* } bracketed { $($bracketed:ident $call:literal,)* }) => {
        /// A value form, such as `any` or `one_of(…)`.
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum ValueForm { $($reserved,)* $($bracketed,)* }

        impl ValueForm {
            /// The forms whose word no input may have. Adding to them would break a user's declaration.
            pub const RESERVED: &[Self] = &[$(Self::$reserved),*];
            /// The forms that are known only by their brackets, so that an input may have the same name.
            const BRACKETED: &[Self] = &[$(Self::$bracketed),*];

            pub fn word(self) -> &'static str {
                match self { $(Self::$reserved => $word,)* $(Self::$bracketed => $call,)* }
            }
        }
    };
}

value_forms! {
    reserved {
        Any "any",
        Id "id",
        NotPresent "not_present",
        Optional "optional",
        Flag "flag",
        NonZero "non_zero",
        NonEmpty "non_empty",
        InRange "in_range",
        StartsWith "starts_with",
        OneOf "one_of",
        DifferentFrom "different_from",
        Without "without",
        Every "every",
        SameAsRequest "same_as_request",
        SameAsRequestOr "same_as_request_or",
        BodyLength "body_length",
        Cid "cid",
        ContentId "content_id",
        ServiceUrn "service_urn",
        HostPort "host_port",
        SipUri "sip_uri",
        Ip "ip",
        IpOrFqdn "ip_or_fqdn",
        Address "address",
        Xml "xml",
        XmlContains "xml_contains",
        BuildOnly "build_only",
        Removed "removed",
        NewBranch "dialog.new_branch",
    }
    bracketed {
        Part "part",
        SameAs "same_as",
        EndsWith "ends_with",
        RequestContentId "request.content_id",
        InfoContentId "dialog.info_content_id",
    }
}

impl ValueForm {
    pub fn named(word: &str, has_brackets: bool) -> Option<Self> {
        let bracketed = if has_brackets { Self::BRACKETED } else { &[] };
        Self::RESERVED.iter().chain(bracketed).copied().find(|form| form.word() == word)
    }

    /// Whether the form names one value that is known at run time, as an input does.
    pub fn is_source(self) -> bool {
        matches!(self, Self::ContentId | Self::RequestContentId | Self::InfoContentId)
    }

    /// What an error says when the form has the wrong arguments or stands in the wrong place.
    pub fn usage(self) -> String {
        let word = self.word();
        let advice = match self {
            Self::Any => "write `any`, or `any(what_to_write)`",
            Self::Optional => "write `optional`, or `optional(value)`",
            Self::InRange => "write `in_range(1..=70)`",
            Self::StartsWith => "write `starts_with(\"text\")`",
            Self::OneOf => "write `one_of(a, b)`",
            Self::DifferentFrom => "write `different_from(value)`, or `without(value)` for a member of a list",
            Self::Without => {
                "`without(value)` is a whole cell, for a member of a list; for a single field write `different_from(value)`"
            }
            Self::Every | Self::SameAsRequestOr => &format!("write `{word}(value)`"),
            Self::Cid | Self::ContentId => &format!("write `{word}(part)`, with the name of a `.part(…)`"),
            Self::RequestContentId | Self::InfoContentId => &format!("write `{word}(\"type/subtype\")`"),
            Self::SameAs => {
                "write `same_as(message)` or `same_as(message.Header.field)`, where `message` is `request` or an input of type `SipMessage`"
            }
            Self::EndsWith => "write `ends_with(same_as(message))`, in the row of an ordered list",
            Self::Part => "`part(name)` is an argument of a value type",
            Self::ServiceUrn => "write `service_urn(\"urn:service:sos\")`",
            Self::HostPort | Self::SipUri => &format!("write `{word}(host, port)`; each may be `any`"),
            Self::Ip | Self::IpOrFqdn => &format!("`{word}(host)` stands within `host_port(…)` or `sip_uri(…)`"),
            Self::Address => "`{address(host)}` stands within an SDP line",
            Self::Xml | Self::XmlContains => &format!("write `{word}(r#\"<root/>\"#)`"),
            Self::BuildOnly => "`build_only(value)` is a whole cell; alone, it stands on a header's own row",
            Self::Removed => "`removed` is a whole cell",
            Self::Id
            | Self::NotPresent
            | Self::Flag
            | Self::NonZero
            | Self::NonEmpty
            | Self::SameAsRequest
            | Self::NewBranch
            | Self::BodyLength => &format!("`{word}` takes no brackets"),
        };
        advice.to_string()
    }
}
