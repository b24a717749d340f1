//! Any bytes as a log.
#![no_main]

use sip_template_fuzz::trace::read;

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    read(text);
    // Text before the first message keeps it from being read as a saved one.
    read(&[b"sent:\n", text].concat());
});
