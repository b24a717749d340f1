//! tshark and rsipstack read the same fields from a respelling as from its original, but for their known limits.

use std::collections::{BTreeMap, BTreeSet};
use std::net::Ipv6Addr;
use std::path::Path;
use std::process::Command;

use rsipstack::sip::{Header, Param, SipMessage, Uri, typed};
use sip_template::suite::{Respellings, Spelling};
use sip_template::{Ids, Message, Transport, plain};
use sip_template_tests::lab;
use sip_templates_3gpp::{MoInvite, when};

use super::tshark::capture;
use crate::process::Process;

/// What a peer has read of one message, by the name of the field.
type Fields = BTreeMap<&'static str, Vec<String>>;

/// A spelling, the starts of the names of the fields that a peer reads otherwise in it, and why.
type Limit = (Spelling, &'static str, &'static str);

const RSIPSTACK_LIMITS: &[Limit] = &[
    (Spelling::WhiteSpace, "Via From To Contact", "white space around `=` and `:` stays in the name or the host"),
    (Spelling::Folding, "Via From To Contact Call-ID", "the same, and a fold after the colon stays in the value"),
];

const SPACED_FIELDS: &str = "sip.Via sip.Route.host sip.from.tag sip.to.tag sdp. mime";

const TSHARK_LIMITS: &[Limit] = &[
    (Spelling::ParameterNameCase, "sip.from.tag sip.to.tag", "it looks for `tag=` in lower case"),
    (Spelling::UriCase, "sip.r-uri sip.from sip.to sip.contact sip.Route", "it knows the scheme in lower case only"),
    (Spelling::SpaceBeforeColon, "sip. sdp. mime", "it takes the space for a part of the header's name"),
    (Spelling::WhiteSpace, SPACED_FIELDS, "it does not skip white space around every separator"),
    (Spelling::Folding, SPACED_FIELDS, "the same"),
];

/// Between them they have a place for every spelling.
fn with_respellings(then: impl FnOnce(&[Respellings<'_>])) {
    let (ids, [udp, _, ipv6, _]) = (&mut Ids::seeded(1), lab::setups());
    let (msd, location) = (lab::msd(), lab::location());
    let test_ecall = when!(MoInvite: ImsSecurity, Initial, TestEcall, Located).setup(&udp);
    let test_ecall = test_ecall.sdp(lab::OFFER).msd(&msd).location(&location);
    let digest = when!(MoInvite: Digest, Initial, Mtsi).setup(&ipv6).sdp(lab::OFFER);

    let alice = plain::Setup::new().transport(Transport::Udp).host("alice.example").port(5062);
    let alice = alice.from("sip:alice@a.example").route("<sip:near.example;lr;ob>, <sip:far.example;lr>");
    let options = plain::Options::new().setup(&alice).to("tel:+4989123").request_uri("sip:bob@b.example");
    let request = String::from_utf8(options.build_vec(ids).unwrap()).unwrap().replace("From: ", "From: \"Alice\" ");
    let request = request.replacen("\r\nRoute:", "\r\nVia: SIP/2.0/TCP first.example;branch=z9hG4bK0\r\nRoute:", 1);
    let bob = plain::Setup::new().transport(Transport::Udp);
    let busy = plain::Response::new().setup(&bob).status(486).request(&request);

    let all =
        [test_ecall.respellings(ids), digest.respellings(ids), options.respellings_of(&request), busy.respellings(ids)];
    then(&all.map(Result::unwrap));
}

/// Holds what `read` makes of each respelling against what it makes of the original.
fn compare(limits: &[Limit], read: impl Fn(&[Vec<u8>]) -> Vec<Fields>) {
    let is_limited = |spelling: &Spelling| limits.iter().any(|(limited, ..)| limited == spelling);
    let unlimited: Vec<_> = Spelling::ALL.iter().copied().filter(|spelling| !is_limited(spelling)).collect();
    // The spelling of each message, which a mixture lacks, and where its original stands.
    let (mut messages, mut kinds) = (Vec::new(), Vec::new());
    with_respellings(|all| {
        for respellings in all {
            let (original, valid) = (messages.len(), respellings.valid());
            let mixtures = (0..8).map(|seed| (Spelling::mix(&unlimited, seed, valid).unwrap(), None));
            let singles = respellings.iter().map(|it| (it.message().to_vec(), Some(it.spellings()[0])));
            for (message, spelling) in [(valid.to_vec(), None)].into_iter().chain(singles).chain(mixtures) {
                messages.push(message);
                kinds.push((spelling, original));
            }
        }
    });
    let tried: BTreeSet<_> = kinds.iter().filter_map(|(spelling, _)| *spelling).collect();
    assert!(tried.iter().eq(Spelling::ALL), "only {tried:?} were tried");

    let fields = read(&messages);
    assert_eq!(fields.len(), messages.len());
    let (mut differences, mut details) = (BTreeMap::<_, BTreeSet<&str>>::new(), String::new());
    for ((spelling, original), respelled) in kinds.into_iter().zip(&fields) {
        let original = &fields[original];
        assert!(original.len() >= 10, "the peer reads little of an original: {original:?}");
        let names = original.keys().chain(respelled.keys()).filter(|name| original.get(*name) != respelled.get(*name));
        for name in names.filter(|name| !respelled.contains_key("unreadable") || **name == "unreadable") {
            if differences.entry(spelling).or_default().insert(name) {
                details += &format!("{spelling:?} {name}: {:?} became {:?}\n", original.get(name), respelled.get(name));
            }
        }
    }
    let is_known = |(spelling, names): (&Option<Spelling>, &BTreeSet<&str>)| {
        let limit = limits.iter().find(|(limited, ..)| Some(*limited) == *spelling);
        limit.is_some_and(|(_, known, _)| names.iter().all(|name| known.split(' ').any(|it| name.starts_with(it))))
    };
    assert!(differences.iter().all(is_known), "{details}");
    assert_eq!(differences.len(), limits.len(), "a limit is gone; those left are\n{details}");
}

/// Neither peer undoes case, escapes or the spelling of a number, so that is done here for both sides.
fn plain_text(text: &str) -> String {
    let mut pieces = text.trim().trim_matches(['"', '[', ']']).split('%');
    let mut plain = pieces.next().unwrap().to_string();
    for piece in pieces {
        plain.push(u8::from_str_radix(&piece[..2], 16).unwrap().into());
        plain += &piece[2..];
    }
    match (plain.parse::<u32>(), plain.parse::<Ipv6Addr>()) {
        _ if plain.starts_with('+') => plain.replace('-', ""),
        (Ok(number), _) => number.to_string(),
        (_, Ok(address)) => address.to_string(),
        _ => plain.to_lowercase(),
    }
}

fn address(uri: &Uri, parameters: &[Param]) -> Vec<String> {
    let sorted =
        |parameters: &[Param]| parameters.iter().map(|it| plain_text(&it.to_string())).collect::<BTreeSet<_>>();
    let user = uri.auth.as_ref().map_or("", |auth| &auth.user);
    let scheme = uri.scheme.as_ref().map(ToString::to_string).unwrap_or_default();
    let (host, port) = (uri.host_with_port.host.to_string(), format!("{:?}", uri.host_with_port.port));
    let pieces = [&*scheme, user, &host, &port].map(plain_text);
    pieces.into_iter().chain(sorted(&uri.params)).chain(sorted(parameters)).collect()
}

fn read_by_rsipstack(bytes: &[u8]) -> Result<Fields, rsipstack::sip::Error> {
    let mut fields = Fields::new();
    let mut add = |name, values: Vec<String>| fields.entry(name).or_default().extend(values);
    let (headers, body) = match SipMessage::try_from(bytes)? {
        SipMessage::Request(request) => {
            add("method", vec![request.method.to_string()]);
            add("Request-URI", address(&request.uri, &[]));
            (request.headers, request.body)
        }
        SipMessage::Response(response) => {
            add("status", vec![response.status_code.to_string()]);
            (response.headers, response.body)
        }
    };
    add("whole-body", vec![(body == Message::parse(bytes).unwrap().body()).to_string()]);
    add("headers", vec![(headers.len() == Message::parse(bytes).unwrap().headers().count()).to_string()]);
    let failed = |error| vec![format!("{error:?}")];
    for header in headers.iter() {
        let value = header.value();
        let name = |name: Option<String>| vec![plain_text(&name.unwrap_or_default())];
        match header {
            Header::Via(_) => {
                for via in value.split(',').map(typed::Via::parse) {
                    add("transport", via.as_ref().map_or(Vec::new(), |via| vec![via.transport.to_string()]));
                    add("Via", via.map_or_else(failed, |via| address(&via.uri, &via.params)));
                }
            }
            Header::From(_) => {
                let from = typed::From::parse(value);
                add(
                    "From",
                    from.map_or_else(failed, |it| [address(&it.uri, &it.params), name(it.display_name)].concat()),
                );
            }
            Header::To(_) => add("To", typed::To::parse(value).map_or_else(failed, |to| address(&to.uri, &to.params))),
            Header::Contact(_) => {
                add("Contact", typed::Contact::parse(value).map_or_else(failed, |it| address(&it.uri, &it.params)));
            }
            Header::Route(_) => {
                let routes = typed::Route::parse_header_list(value);
                add(
                    "Route",
                    routes.map_or_else(failed, |all| all.iter().flat_map(|it| address(&it.uri, &[])).collect()),
                );
            }
            Header::CSeq(_) => add("CSeq", typed::CSeq::parse(value).map_or_else(failed, |it| vec![it.to_string()])),
            Header::CallId(_) => add("Call-ID", vec![value.into()]),
            Header::MaxForwards(_) => add("Max-Forwards", vec![plain_text(value)]),
            Header::ContentLength(_) => {
                add("Content-Length", vec![(plain_text(value) == body.len().to_string()).to_string()])
            }
            _ => {}
        }
    }
    Ok(fields)
}

#[test]
fn rsipstack_reads_the_same_fields_from_each_respelling() {
    let unreadable = |error| Fields::from([("unreadable", vec![format!("{error}")])]);
    compare(RSIPSTACK_LIMITS, |all| all.iter().map(|it| read_by_rsipstack(it).unwrap_or_else(unreadable)).collect());
}

const TSHARK_FIELDS: &str = "sip.Method sip.Status-Code sip.r-uri.user sip.r-uri.host sip.Via.transport \
    sip.Via.sent-by.address sip.Via.sent-by.port sip.Via.branch sip.from.display.info sip.from.user sip.from.host \
    sip.from.tag sip.to.user sip.to.host sip.to.tag sip.Call-ID sip.CSeq.seq sip.CSeq.method sip.Max-Forwards \
    sip.contact.host sip.contact.port sip.Route.host sip.Route.port sip.auth.username sip.auth.digest.response \
    sip.auth.nc sdp.media.port mime_multipart.header.content-id _ws.malformed";

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_the_same_fields_from_each_respelling() {
    compare(TSHARK_LIMITS, |messages| {
        let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join("respellings.pcap");
        std::fs::write(&file, capture(messages, Transport::Udp)).unwrap();
        let mut tshark = Command::new("tshark");
        tshark.arg("-r").arg(&file).args(["-n", "-T", "ek"]);
        tshark.args(TSHARK_FIELDS.split(' ').flat_map(|field| ["-e", field]));
        let ending = Process::start(tshark).end();
        let packets =
            ending.is(0, &[]).output.lines().filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok());
        let fields = |layers: &serde_json::Value| {
            let values = |name: &'static str| {
                let values = layers[name.replace('.', "_")].as_array()?;
                Some((name, values.iter().map(|value| plain_text(value.as_str().unwrap())).collect()))
            };
            TSHARK_FIELDS.split(' ').filter_map(values).collect()
        };
        packets.filter_map(|packet| packet.get("layers").map(fields)).collect()
    });
}
