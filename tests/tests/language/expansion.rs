//! Expansions compile without a warning wherever they stand. `cargo clippy` holds them against its lints too.
#![deny(warnings, missing_docs, missing_debug_implementations, unused, unused_qualifications, rust_2018_idioms)]
#![deny(clippy::pedantic)]
#![forbid(unsafe_code)]

use sip_template::{Ids, Verdict, sip_template, when};

const MESSAGE: &str = "INFO sip:a.example SIP/2.0\r\nSubject: hello\r\nMax-Forwards: 70\r\n\r\n";

/// Declares the same templates wherever it is called, with a piece of every kind of expansion.
macro_rules! suite {
    () => {
        sip_template::sip_template! {
            pub inputs Lab { host: Host = "192.0.2.1", transport: Transport = udp, imei: Text = "35209900-176148-0" }

            pub template Info uses Lab {
                conditions { A1 as Quiet, A2, A3 void, A2 implies A1 }
                inputs { port: u16 = 5060, msd: sip_templates_3gpp::msd::Msd, unused: Key }

                | Request-Line     |    |                                           |       | |
                |  .Method         |    | "INFO"                                    |       | |
                |  .Request-URI    |    | "sip:a.example" => uri                    |       | |
                | Via              |    |                                           |       | |
                |  .sent-protocol  |    | "SIP/2.0/{transport}"                     |       | |
                |  .sent-by        |    | host_port(host, port)                     |       | |
                |  .via-branch     |    | any                                       |       | |
                | From             |    | "sip:b.example"                           |       | |
                |  .tag            |    | any => tag                                |       | |
                | To               |    | "sip:a.example"                           |       | |
                | Call-ID          |    | any                                       |       | |
                | CSeq             |    |                                           |       | |
                |  .value          |    | 1                                         |       | |
                |  .method         |    | "INFO"                                    |       | |
                | Max-Forwards     |    | any(70) => hops                           |       | |
                | Contact          | A2 | "sip:b.example"                           | Rel-9 | |
                |  .c-p-instance   |    | sip_templates_3gpp::values::ImeiUrn(imei) |       | |
                | Message-body     |    |                                           |       | |
                |  .part(xml)      |    | xml("<a b='{any(host) => b}'/>")          |       | |
                |   ..Content-Type |    | "text/xml"                                |       | |
                |  .part(msd)      |    | optional(msd)                             |       | |
                |   ..Content-Type |    | "application/octet-stream"                |       | |
            }

            pub template Derived modifies Info {
                | Subject      | | "hello" | | |
                | Message-body | |         | | |
                |  .part(xml)  | |         | | |
            }
        }

        #[test]
        fn builds_what_it_accepts() {
            let lab = Lab::new();
            let case = sip_template::when!(Derived: A2).setup(&lab);
            let message = case.build_vec(&mut sip_template::Ids::seeded(1)).unwrap();
            assert_eq!(sip_template::assert_sip!(case, &message).hops.unwrap(), 70);
        }
    };
}

/// Public templates with no doc comments.
pub mod public {
    suite!();
}

/// The same names again, from the same tokens.
pub mod twin {
    suite!();
}

/// Beside items that take the prelude's names.
#[allow(dead_code, unused_macros)]
mod shadowed {
    struct Option;
    struct Result;
    struct Some;
    struct None;
    struct Ok;
    struct Err;
    trait Default {}
    trait Clone {}
    trait From {}
    mod core {}

    macro_rules! assert {
        () => {};
    }

    suite!();
}

mod left {
    sip_template::sip_template! {
        pub template Same { check_only, | Subject | | "hello" | | | }
    }
}

mod right {
    sip_template::sip_template! {
        pub(crate) template Same { check_only, | Subject | | "goodbye" | | | }
    }
}

use right::Same as Renamed;

sip_template! {
    template FromLeft modifies left::Same {}
    template FromRight modifies Renamed {}
    template NeverUsed { check_only, conditions { lower_case } inputs { idle: Text } | Subject | | any => idle | | | }

    /// Only one of these two exists.
    #[cfg(test)]
    template Configured modifies left::Same {}
    #[cfg(not(test))]
    template Configured modifies right::Same {}
}

#[test]
fn templates_of_one_name_stay_apart() {
    assert_eq!(FromLeft::new().report(MESSAGE).verdict(), Verdict::Pass);
    assert_eq!(FromRight::new().report(MESSAGE).verdict(), Verdict::Fail);
}

#[test]
fn cfg_covers_all_items_of_a_template() {
    assert_eq!(Configured::new().report(MESSAGE).verdict(), Verdict::Pass);
}

#[test]
fn inside_a_function() {
    sip_template! {
        pub template Local { check_only, conditions { A1 } | Max-Forwards | A1 | any => hops | | | }
        template Further modifies Local { | Subject | | "hello" | | | }
        template Imported modifies public::Derived { | Subject | | "goodbye" | | | }
    }
    assert_eq!(when!(Further: A1).check(MESSAGE).unwrap().hops, Some(70));
    let message = Imported::new().build_vec(&mut Ids::seeded(1)).unwrap();
    assert!(String::from_utf8(message).unwrap().contains("Subject: goodbye"));
}

macro_rules! demanding {
    ($visibility:vis $name:ident: $base:path, $condition:ident, $release:literal, $input:ident, $($header:literal = $value:expr),*) => {
        sip_template! {
            $visibility template $name modifies $base {
                conditions { $condition }
                inputs { $input: u32 }
                | Max-Forwards | $condition | $input => $input | Rel-$release | |
                $(| $header | $condition | $value | | |)*
            }
        }
    };
}

demanding!(pub(crate) Fragments: left::Same, Strict, 12, hops, "X-One" = "1", "X-Two" = one_of("2", "two"));

#[test]
fn from_the_fragments_of_another_macro() {
    let case = when!(Fragments: Strict).hops(70);
    assert_eq!(case.report(MESSAGE).findings().count(), 2);
    let message = MESSAGE.replace("Subject", "X-One: 1\r\nX-Two: two\r\nSubject");
    assert_eq!(case.check(&message).unwrap().hops, Some(70));
}
