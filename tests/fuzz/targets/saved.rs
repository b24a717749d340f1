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
    let Ok(message) = Message::parse(&once) else { return };
    match saved::load_vec(&once) {
        // The loader's docs name these cases: a wrong length may be just what other line ends would give.
        Ok((twice, _)) if !has_right_length(&message) && twice != once => {
            assert!(has_right_length(&Message::parse(&twice).unwrap()), "{}", twice.escape_ascii())
        }
        Ok((twice, _)) => assert_eq!(twice.escape_ascii().to_string(), once.escape_ascii().to_string(), "{mends}"),
        // A wrong length stays, and without the signs of saving it may look like damage.
        Err(error) => assert!(!has_right_length(&message), "{error} after [{mends}] in {}", once.escape_ascii()),
    }
});

fn has_right_length(message: &Message<'_>) -> bool {
    let bytes = message.as_bytes();
    message.header("Content-Length").is_none() || Message::frame(bytes) == Ok(Some(0..bytes.len()))
}
