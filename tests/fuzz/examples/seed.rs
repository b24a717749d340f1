//! Writes the first inputs of each target to `corpus/TARGET`.

use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{TokenStream, TokenTree};
use sip_template_fuzz::sample::Sample;
use sip_template_fuzz::slot::Slot;
use sip_template_fuzz::{lab, trace};
use sip_templates_3gpp::msd::{AdditionalData, Version};

const URI_PAIRS: [&str; 7] = [
    "sip:%61lice:pw@ims.example:5060;transport=udp;lr?a=b&c=d sip:alice:pw@IMS.example:5060;lr=on;transport=UDP?c=d&a=b",
    "sips:[2001:db8::1];maddr=[::1];method=BYE sips:[2001:DB8:0::1];method=BYE;maddr=[0::1]",
    "sip:+49-89;isub=1@192.0.2.1;user=phone sip:+49-89;isub=1@192.0.2.1;User=Phone",
    "tel:12-3;phone-context=+49-89;ext=1 tel:123;ext=(1);phone-context=+4989",
    "urn:service:sos.ecall URN:Service:SOS.ecall",
    "urn:gsma:imei:1%2f?=q#f urn:GSMA:imei:1%2F",
    "cid:a%40b@ims.example https://ims.example/a?b#c",
];

fn main() {
    let messages = || Sample::all().iter().map(|sample| sample.message);
    write("message", messages());
    write("saved", messages().flat_map(savings));
    write("log", messages().flat_map(logs));
    write("capture", messages().flat_map(packets).flat_map(|packets| [trace::pcap(&packets), packets]));
    write("uri", URI_PAIRS);
    write("multipart", [Slot::multipart().original.to_vec(), nested(Slot::multipart().original)]);
    write("sdp", [Slot::sdp().original, lab::OFFER.as_bytes()]);
    write("xml", Slot::xml().map(|slot| slot.original));

    let (mut older, mut extended) = (lab::msd(), lab::msd());
    older.version = Version::V2;
    extended.additional_data = Some(AdditionalData::new(&[1, 300], b"data").unwrap());
    write("msd", [lab::msd(), older, extended].map(|msd| msd.encode().unwrap().as_bytes().to_vec()));

    let setup = declarations(&here("../../sip-templates-3gpp/src/setup.rs"));
    let sources = ["../../sip-templates-3gpp/src", "../ui", "../tests"].into_iter().flat_map(|it| files(here(it)));
    let tables = sources.map(|file| declarations(&file)).filter(|text| !text.is_empty());
    write("declaration", tables.map(|text| if text.contains("uses Setup") { setup.clone() + &text } else { text }));
}

fn here(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn write(target: &str, seeds: impl IntoIterator<Item = impl AsRef<[u8]>>) {
    let folder = here("corpus").join(target);
    fs::create_dir_all(&folder).unwrap();
    for (number, seed) in seeds.into_iter().enumerate() {
        fs::write(folder.join(format!("seed-{number}")), seed).unwrap();
    }
}

/// The message as sent, with LF, indented, with CR, and in UTF-16.
fn savings(message: &[u8]) -> [Vec<u8>; 5] {
    let text = String::from_utf8_lossy(message);
    let ends = |end| text.replace("\r\n", end);
    let utf16 = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    [message.into(), ends("\n").into(), format!("\n  {}", ends("\n  ")).into(), ends("\r").into(), utf16]
}

/// The message with a prefix on each line, from two sources at once, as ngrep, syslog and mail write it, in JSON, and
/// in Wireshark's tree.
fn logs(message: &[u8]) -> [String; 9] {
    let text = String::from_utf8_lossy(message);
    let tree = text.replacen("\r\n", "\n    Message Header\n        ", 1).replacen(
        "\r\n\r\n",
        "\n    Message Body\n        ",
        1,
    );
    [
        text.lines().map(|line| format!("10:00:00.1 I Sip: {line}\n")).collect(),
        text.lines().map(|line| format!("pbx_1 | {line}\nsbc_1 | {line}\n")).collect(),
        text.lines().enumerate().map(|(at, line)| format!("[{}] {line} +{at}ms\n", ["io", "main"][at % 2])).collect(),
        text.replace('=', "=3D").replace("\r\n", "\n\n"),
        format!("{:?}", text.lines().collect::<Vec<_>>()),
        format!("U 192.0.2.1:5060 -> 192.0.2.2:5060\n{}", text.replace('\r', ".")),
        format!("got {} bytes: [{}]", text.len(), text.replace("\r\n", "#015#012")),
        format!("{{\"sip\":{text:?}}}"),
        format!("    Request-Line: {}", tree.replace("\r\n", "\n        ")),
    ]
}

/// The message in a datagram, in two fragments, in two TCP segments, and in ESP within GTP-U.
fn packets(message: &[u8]) -> [Vec<u8>; 4] {
    let ip = |protocol, fragment: u16, payload: &[u8]| {
        let numbers = [0x4500, 20 + payload.len() as u16, 1, fragment].map(u16::to_be_bytes).concat();
        [&numbers[..], &[64, protocol, 0, 0, 192, 0, 2, 1, 192, 0, 2, 2], payload].concat()
    };
    let udp = |port, payload: &[u8]| {
        [&[port, port, 8 + payload.len() as u16, 0].map(u16::to_be_bytes).concat(), payload].concat()
    };
    let tcp = |sequence: u32, payload: &[u8]| {
        ip(6, 0, &[&[0x13C4_13C4, sequence, 1, 0x5010_FFFF, 0].map(u32::to_be_bytes).concat(), payload].concat())
    };
    let datagram = udp(5060, message);
    let esp = ip(50, 0, &[&[0, 0, 1, 1, 0, 0, 0, 1], &datagram[..], &[0, 17], &[0xA7; 12]].concat());
    [
        ip(17, 0, &datagram),
        [ip(17, 0x2000, &datagram[..80]), ip(17, 10, &datagram[80..])].join(&trace::SEPARATOR),
        [tcp(0, &message[..80]), tcp(80, &message[80..])].join(&trace::SEPARATOR),
        ip(17, 0, &udp(2152, &[&[0x30, 0xFF, 0, 0, 0, 0, 0, 1], &esp[..]].concat())),
    ]
}

/// The same parts, one multipart deeper.
fn nested(body: &[u8]) -> Vec<u8> {
    let lines = body.split_inclusive(|&byte| byte == b'\n');
    let inner = lines.flat_map(|line| line.strip_prefix(b"--cut").map_or(line.into(), |end| [b"--in", end].concat()));
    let head = b"--cut\r\nContent-Type: multipart/related;boundary=in\r\n\r\n";
    [head, &inner.collect::<Vec<_>>()[..], b"\r\n--cut--\r\n"].concat()
}

fn files(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| files(entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.extension().is_some_and(|extension| extension == "rs").then_some(path)),
    }
}

/// What a Rust file gives to `sip_template!`, without the remarks on which mutations would be wasted.
fn declarations(file: &Path) -> String {
    let source = fs::read_to_string(file).unwrap();
    let is_remark = |line: &&str| line.starts_with("//") || line.starts_with("#[erratum") && line.ends_with(")]");
    let code: Vec<&str> = source.lines().map(str::trim).filter(|line| !is_remark(line)).collect();
    let tokens = Vec::from_iter(code.join("\n").parse::<TokenStream>().unwrap());
    let bodies = tokens.windows(3).filter_map(|call| match call {
        [TokenTree::Ident(name), _, TokenTree::Group(body)] if name == "sip_template" => Some(body.stream()),
        _ => None,
    });
    TokenStream::from_iter(bodies).to_string()
}
