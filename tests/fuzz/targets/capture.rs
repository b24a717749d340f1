//! Any bytes as a capture, and as the IP packets of one.
#![no_main]

use sip_template_fuzz::trace::{pcap, read};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    read(bytes);
    // A mutation that changes a packet's length would break the file, so the packets are also framed here.
    read(&pcap(bytes));
});
