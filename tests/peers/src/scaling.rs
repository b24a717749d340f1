//! That time grows with size, and no faster.

use std::hint::black_box;

use sip_templates_3gpp::{Message, Setup};

use crate::ours::{self, replace};
use crate::timing::{Contender, Timings};

/// Adds copies of `filler` after `anchor` until the message is ten times as long.
fn tenfold(message: &[u8], anchor: &str, filler: &str) -> Vec<u8> {
    insert(message, anchor, &filler.repeat(message.len() * 9 / filler.len()))
}

/// Puts `text` after `anchor`, and keeps Content-Length right.
pub fn insert(message: &[u8], anchor: &str, text: &str) -> Vec<u8> {
    let grown = replace(message, anchor, &format!("{anchor}{text}"));
    let body =
        |message: &[u8]| message.len() - message.windows(4).position(|window| window == b"\r\n\r\n").unwrap() - 4;
    let length = |message: &[u8]| format!("Content-Length: {}", body(message));
    assert!(Message::parse(&grown).is_ok());
    replace(&grown, &length(message), &length(&grown))
}

pub fn print(setup: &Setup<'_>, ecall: &[u8]) {
    let long_value = format!("Accept-Contact: *;+example.tag=\"{}\"\r\n", "value,".repeat(16));
    let messages = [
        ("ecall-usual", ecall.to_vec()),
        ("ecall-x10-headers", tenfold(ecall, "Max-Forwards: 70\r\n", &long_value)),
        (
            "ecall-x10-xml",
            tenfold(ecall, "<gp:location-info>", "<gml:Point srsName=\"x\"><gml:pos>48.1 11.5</gml:pos></gml:Point>"),
        ),
        ("ecall-x10-sdp", tenfold(ecall, "a=sendrecv\r\n", "a=rtpmap:96 AMR/8000/1\r\n")),
    ];
    let mut contenders = messages.each_ref().map(|(name, message)| {
        Contender::new(name, move || assert!(ours::ecall_table(black_box(setup), black_box(message))))
    });
    let timings = Timings::of(&mut contenders);
    print!("\n{timings}");
    for (name, message) in &messages {
        println!("{name}: {} bytes, {:.2} ns a byte", message.len(), timings.median(name) / message.len() as f64);
    }
}
