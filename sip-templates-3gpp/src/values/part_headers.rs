//! What the value types need to know of the other parts of a body.

use sip_template::value_type::{Fault, Found};
use sip_template::{Part, Text};

/// Fails if a part has a Content-ID that cannot be read, since that part may have the ID that is looked for.
pub fn check_content_ids(found: &Found<'_>) -> Result<(), Fault> {
    match found.parts().filter(|part| part.content_id().is_none()).find_map(|part| part.header("Content-ID")) {
        Some(id) => {
            Err(found.wrong(id.as_bytes(), format_args!("a part whose Content-ID is malformed or stands twice")))
        }
        None => Ok(()),
    }
}

/// The part's Content-Type, if it is malformed or stands twice.
pub fn unreadable_media_type<'a>(part: &Part<'a>) -> Option<Text<'a>> {
    if part.media_type().is_some() { None } else { part.header("Content-Type") }
}
