//! What the value types need to know of the other parts of a body.

use sip_template::value_type::{Fault, Found};

/// Fails if a part has a Content-ID that cannot be read, since that part may have the ID that is looked for.
pub fn check_content_ids(found: &Found<'_>) -> Result<(), Fault> {
    match found.parts().filter(|part| part.content_id().is_none()).find_map(|part| part.header("Content-ID")) {
        Some(id) => Err(found.wrong(id.as_bytes(), format_args!("a part whose Content-ID cannot be read"))),
        None => Ok(()),
    }
}
