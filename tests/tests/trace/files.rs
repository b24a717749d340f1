//! Formats, pipes, and files that are cut or corrupt.

use std::error::Error;
use std::io::{self, Read, Write};

use flate2::write::GzEncoder;
use sip_template::trace::{Event, Format, LossKind, Trace, TraceError, TraceErrorKind};

use crate::packets::*;
use crate::{INVITE, RINGING, outline, whole};

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn files() -> [(Format, Vec<u8>); 3] {
    [
        (Format::Pcap, pcap([datagram(INVITE), datagram(RINGING)])),
        (Format::PcapNg, pcapng(false, &[(101, datagram(INVITE)), (101, datagram(RINGING))])),
        (Format::Log, format!("sent:\n{INVITE}\nreceived:\n{RINGING}").into_bytes()),
    ]
}

/// Gives one byte at a time, as a slow pipe may.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(1);
        self.0.read(&mut buffer[..length])
    }
}

struct Broken;

impl Read for Broken {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::other("the disk is gone"))
    }
}

/// The number of events before the error, and the error.
fn until_error(reader: impl Read) -> (usize, TraceError) {
    let mut items: Vec<Result<Event, _>> = Trace::from_reader(reader).unwrap().collect();
    let error = items.pop().unwrap().unwrap_err();
    (items.into_iter().map(Result::unwrap).count(), error)
}

#[test]
fn the_format_is_told_by_content_even_through_gzip_and_a_slow_pipe() {
    for (format, file) in files() {
        for file in [gzip(&file), file] {
            let trace = Trace::from_reader(Trickle(&file)).unwrap();
            assert_eq!(trace.format(), format);
            let messages: Vec<_> = trace.messages().map(|record| record.unwrap().as_bytes().to_vec()).collect();
            assert_eq!(messages, [INVITE.as_bytes(), RINGING.as_bytes()]);
        }
    }
}

#[test]
fn utf16_and_byte_order_marks_are_undone() {
    let message = INVITE.replace("Alice", "Älice 😀");
    for text in [format!("\u{FEFF}sent:\r\n{message}"), format!("sent:\r\n{message}")] {
        assert_eq!(outline(&text), [whole(&message)]);
        for unit in [u16::to_le_bytes, u16::to_be_bytes] {
            let file: Vec<u8> = text.encode_utf16().flat_map(unit).collect();
            let record = Trace::from_reader(Trickle(&file)).unwrap().messages().next().unwrap().unwrap();
            assert_eq!(record.as_bytes(), message.as_bytes());
        }
    }
}

#[test]
fn a_message_is_handed_out_before_the_rest_is_read() {
    for (format, file) in files() {
        let (count, error) = until_error(file.as_slice().chain(Broken));
        assert_eq!((count, error.kind()), (2, TraceErrorKind::Io), "{format:?}");
        assert_eq!(error.source().unwrap().to_string(), "the disk is gone");
    }
}

#[test]
fn a_cut_or_corrupt_file_gives_what_came_before_and_then_the_cause() {
    let [(_, pcap), (_, mut pcapng), _] = files();
    for file in [&pcap, &pcapng] {
        let (count, error) = until_error(&file[..file.len() - 10]);
        assert_eq!((count, error.kind()), (1, TraceErrorKind::Truncated));
        assert_eq!(error.to_string(), "packet 2: the file is cut short in the middle of a packet or a header");
    }
    let zipped = gzip(&pcap);
    let (count, error) = until_error(&zipped[..zipped.len() - 4]);
    assert_eq!((count, error.kind()), (2, TraceErrorKind::Truncated));

    let (count, error) = until_error(pcap.as_slice().chain(&[0xFF; 16][..]));
    assert_eq!((count, error.kind()), (2, TraceErrorKind::Corrupt));
    *pcapng.last_mut().unwrap() = 1;
    let (count, error) = until_error(pcapng.as_slice());
    assert_eq!((count, &*error.to_string()), (1, "packet 2: the file is corrupt: a block's two lengths differ"));
}

#[test]
fn other_content_is_refused_by_name() {
    let error = Trace::from_reader(&b"\x28\xB5\x2F\xFD rest"[..]).unwrap_err();
    assert_eq!(error.to_string(), "the file is compressed with zstd; unpack it first");
    for text in ["", "We got SIP/2.0 200 OK, and then nothing.\nAny ideas?\n"] {
        assert_eq!(until_error(text.as_bytes()).1.kind(), TraceErrorKind::UnknownFormat);
    }
    let error = Trace::open("no/such.pcap").unwrap_err();
    assert!(error.to_string().starts_with("no/such.pcap: the file cannot be read: "), "{error}");
}

#[test]
fn messages_skips_retransmissions_and_makes_each_loss_an_error() {
    let packets = [(0, datagram(INVITE)), (500, datagram(INVITE)), (600, datagram(RINGING)[..90].to_vec())];
    let file = timed_pcap(RAW_IP, packets);
    let messages = Trace::from_reader(&file[..]).unwrap().messages();
    let seen: Vec<_> = messages.map(|it| it.map(|record| record.position().number()).map_err(|it| it.kind())).collect();
    assert_eq!(seen, [Ok(1), Err(TraceErrorKind::Loss(LossKind::CutPacket))]);
}
