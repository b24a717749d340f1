//! Up to three URIs, with a space between them: their parts and their equality.
#![no_main]

use sip_template_fuzz::{inspect, show};
use sip_templates_3gpp::sip_template::{Host, Uri};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let uris: Vec<Uri<'_>> = text.splitn(3, ' ').filter_map(read).collect();
    for (a, b) in uris.iter().flat_map(|a| uris.iter().map(move |b| (a, b))) {
        assert_eq!(a.eq(b), b.eq(a), "{a} against {b}");
        assert!(!a.satisfies(b) || a == b, "{a} satisfies {b}");
        assert!(a != b || (a.scheme(), a.host(), a.port()) == (b.scheme(), b.host(), b.port()), "{a} equals {b}");
    }
});

fn read(text: &str) -> Option<Uri<'_>> {
    let uri = Uri::parse(text).map_err(show).ok()?;
    assert_eq!(show(uri), text);
    assert!(!text.contains(|c: char| c.is_ascii_control() || " <>\"".contains(c)), "{text:?} would break a header");
    inspect((uri.user(), uri.param("lr"), uri.param("phone-context")));
    assert_eq!(uri.host().is_some(), uri.is_sip());
    if let Some(host) = uri.host() {
        assert_eq!(Host::parse(&show(host)).unwrap(), host);
    }
    assert!(uri.eq(&uri) && uri.satisfies(&uri));
    // Equal bytes take a short cut, which another case of the scheme avoids.
    let (scheme, rest) = text.split_once(':').unwrap();
    let [upper, lower] = [scheme.to_uppercase(), scheme.to_lowercase()].map(|scheme| format!("{scheme}:{rest}"));
    assert!(Uri::parse(&upper).unwrap().satisfies(&Uri::parse(&lower).unwrap()), "{upper} differs from {lower}");
    Some(uri)
}
