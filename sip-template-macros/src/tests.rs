//! Whatever it is given, the macro reports or expands, and never panics.

use fastrand::Rng;
use proc_macro2::{Group, Literal, TokenStream, TokenTree};
use quote::quote;

use crate::parse::tokens::string;

const INPUTS: &str = r#"pub inputs Lab { transport: Transport, host: Host = "::1", port: u16 = 5060, routes: Routes }"#;

const BASE: &str = r##"
    /// A base.
    pub template Base uses Lab {
        source: "Spec", since: Rel-8,
        conditions { A1 as One, A2, A3, A4 void, exactly_one(A1, A2), A3 implies A1 }
        inputs { user: Text = "a", uris: Uris, key: Key, msd: Msd, markup: Markup }
        | Request-Line       |                   |                                                            |        | "RFC 3261" |
        |  .Method           |                   | "INVITE"                                                   |        |            |
        |  .Request-URI      |                   | "sip:{user}@{host}:{port?}" => uri                         |        |            |
        #[erratum(printed = "a", reason = "b")]
        |                    | override A3       | service_urn("urn:service:sos")                             | Rel-14 |            |
        | Via                |                   |                                                            |        |            |
        |  .via-parm1        |                   |                                                            |        |            |
        |   ..sent-protocol  |                   | "SIP/2.0/{transport}"                                      |        |            |
        |   ..sent-by        |                   | host_port(ip(host), optional(port))                        |        |            |
        |   ..via-branch     |                   | starts_with("z9hG4bK")                                     |        |            |
        | Route              | A1 AND udp        | "<sip:{host};lr>, {routes}"                                |        |            |
        | From               |                   | any("sip:a@b") and one_of(uris)                            |        |            |
        |  .tag              |                   | same_as_request_or(any(dialog.local_tag, id))              |        |            |
        | To                 |                   | dialog.remote_uri                                          |        |            |
        | Call-ID            |                   | any("{id}@host")                                           |        |            |
        | CSeq               |                   |                                                            |        |            |
        |  .value            |                   | in_range(1..=9)                                            |        |            |
        |  .method           |                   | "INVITE"                                                   |        |            |
        | Max-Forwards       |                   | build_only(70)                                             |        |            |
        | Contact            |                   | sip_uri(host, port)                                        |        |            |
        |  ."x"              | A2(o), given(key) | Signature(key, "a", 1)                                     |        |            |
        | Supported          |                   | "timer"                                                    |        |            |
        | Call-Info          |                   | cid(xml)                                                   |        |            |
        | Content-Type       |                   | "multipart/mixed;boundary=b"                               |        |            |
        | Message-body       |                   |                                                            |        |            |
        |  .part(xml)        |                   |                                                            |        |            |
        |   ..Content-Type   |                   | "text/xml"                                                 |        |            |
        |   ..Content-ID     |                   | "<a@b>"                                                    |        |            |
        |   ..content        |                   | xml(r#"<a b="{any(user) => b}"><c>{any(markup)}</c></a>"#) |        |            |
        |  .part(sdp)        |                   | optional                                                   |        |            |
        |   ..Content-Type   |                   | "application/sdp"                                          |        |            |
        |   ..session        |                   |                                                            |        |            |
        |    ...line         |                   | "v=0"                                                      |        |            |
        |                    |                   | "o=- 1 1 IN {address(host)}"                               |        |            |
        |                    |                   | "s={user}"                                                 |        |            |
        |                    |                   | "c=IN {address(host)}"                                     |        |            |
        |                    |                   | "t=0 0"                                                    |        |            |
        |   ..media(audio)   |                   | "m=audio {any(port) => rtp} RTP/AVP"                       |        |            |
        |    ...payload(amr) |                   | any(97)                                                    |        |            |
        |    ...line         |                   | "a=rtpmap:{amr} AMR/8000/1"                                |        |            |
        |                    |                   | without("a=fmtp:{amr} octet-align=1")                      |        |            |
    }"##;

const DERIVED: &str = r#"
    template Derived modifies Base {
        conditions { B1, at_least_one(B1, A3) }
        | Supported        |                 | removed                             | | |
        | Route            | B1              | not_present                         | | |
        | "X-Trace"        | request(INVITE) | any("on") and different_from("off") | | |
        | Message-body     |                 |                                     | | |
        |  .part(sdp)      |                 |                                     | | |
        |  .part(msd)      | B1              | Signature(msd, part(xml))           | | |
        |   ..Content-Type |                 | "application/x"                     | | |
    }"#;

fn leaves(stream: TokenStream) -> Vec<TokenTree> {
    let with_inner = |token: TokenTree| match &token {
        TokenTree::Group(group) => [leaves(group.stream()), vec![token]].concat(),
        _ => vec![token],
    };
    stream.into_iter().flat_map(with_inner).collect()
}

/// Drops, doubles or replaces about one token in `rarity`, or changes a character in it.
fn mutate(stream: TokenStream, pool: &[TokenTree], rarity: usize, rng: &mut Rng) -> TokenStream {
    let mut tokens = Vec::new();
    for token in stream {
        // A lost bar loses the row, which would leave the later stages little to do.
        let weight = if matches!(token, TokenTree::Punct(_)) { 40 } else { 4 };
        let other = pool[rng.usize(..pool.len())].clone();
        match (rng.usize(..rarity * weight), string(&token), token) {
            (0..12, Some(text), _) => {
                let mut chars: Vec<char> = text.chars().collect();
                let (at, marks) = (rng.usize(..=chars.len()), "{}<>\"=:;, /?(é\r\n\0&%\u{E000}".chars());
                let end = chars.len().min(at + [0, 1, 99][rng.usize(..3)]);
                chars.splice(at..end, rng.choice(marks.collect::<Vec<_>>()).filter(|_| rng.bool()));
                tokens.push(Literal::string(&String::from_iter(chars)).into());
            }
            (0, ..) => {}
            (1, _, token) => tokens.extend([token, other]),
            (2 | 3, ..) => tokens.push(other),
            (_, _, TokenTree::Group(group)) => {
                tokens.push(Group::new(group.delimiter(), mutate(group.stream(), pool, rarity, rng)).into());
            }
            (_, _, token) => tokens.push(token),
        }
    }
    tokens.into_iter().collect()
}

fn expand([inputs, base, derived]: &[TokenStream; 3], state: TokenStream) -> String {
    crate::driver::compile(quote!([runtime] @#state { #inputs } { #base } #derived)).to_string()
}

#[test]
fn mangled_tables_never_panic() {
    let sound = [INPUTS, BASE, DERIVED].map(|text| text.parse::<TokenStream>().unwrap());
    let expanded = expand(&sound, quote!(sound));
    assert!(expanded.contains("__TABLE"), "{expanded}");
    let pool: Vec<TokenTree> = sound.iter().cloned().flat_map(leaves).filter(|it| it.to_string().len() < 80).collect();
    let (seeds, mut accepted) = (std::env::var("PROVER_SEEDS").map_or(300, |count| count.parse().unwrap()), 0);
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let rarity = [30, 150, 400][rng.usize(..3)];
        let mangled = sound.clone().map(|tokens| mutate(tokens, &pool, rarity, rng));
        let state = if seed % 8 == 0 { quote!(broken) } else { quote!(sound) };
        let outcome =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| expand(&mangled, state).contains("__TABLE")));
        accepted += u64::from(outcome.unwrap_or_else(|_| panic!("seed {seed}: {} {}", mangled[1], mangled[2])));
    }
    assert!(accepted > seeds / 20 && accepted < seeds / 2, "{accepted} of {seeds} were accepted");
}
