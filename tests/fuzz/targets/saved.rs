//! Any bytes as a saved message.
#![no_main]

use sip_template_fuzz::show;
use sip_templates_3gpp::Message;
use sip_templates_3gpp::sip_template::saved;

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    // A buffer that is too small is an error, never a shorter message.
    let tight = saved::load(text, &mut vec![0; text.len()]).map(|loaded| loaded.as_bytes().to_vec());
    let (once, mends) = match saved::load_vec(text) {
        Ok(loaded) => loaded,
        Err(error) => return assert!(tight.is_err() && !show(error).contains("too small"), "{error}"),
    };
    assert!(tight.map_or(true, |tight| tight == once));
    assert_eq!(mends.is_empty(), once == text, "mends [{}] gave \"{}\"", show(mends), once.escape_ascii());
    // What is no message may have further layers that look like saving, such as a second byte-order mark.
    if Message::parse(&once).is_ok() {
        let twice = saved::load_vec(&once).map(|(twice, _)| twice.escape_ascii().to_string());
        assert_eq!(twice, Ok(once.escape_ascii().to_string()), "first: {mends}");
    }
});
