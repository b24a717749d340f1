//! The key and its name, from the row's arguments.

use hmac::{Hmac, KeyInit};
use sha2::{Digest, Sha256};
use sip_template::value_type::{self, Arguments, Missing};

use super::{KEY, KEY_NAME};

pub type Signer = Hmac<Sha256>;

/// The reason with which an empty key or an empty name is refused.
pub const EMPTY: &str = "it is empty";

/// A MAC under the key, or `None` if the key is empty.
pub fn signer(arguments: &Arguments<'_>) -> Result<Option<Signer>, Missing> {
    let (mut block, mut length, mut hash) = ([0; 64], 0, Sha256::new());
    arguments.key(
        KEY,
        &mut value_type::sink(|bytes| {
            block.iter_mut().skip(length).zip(bytes).for_each(|(slot, byte)| *slot = *byte);
            length += bytes.len();
            hash.update(bytes);
        }),
    )?;
    // HMAC pads a key to one block and hashes a longer one first, so a key of any length needs no more room.
    if length > block.len() {
        block = [0; 64];
        block[..32].copy_from_slice(&hash.finalize());
    }
    Ok((length > 0).then(|| Signer::new(&block.into())))
}

/// The key's name without white space around it, or `None` if that leaves nothing.
pub fn name<'a>(arguments: &Arguments<'a>) -> Result<Option<&'a str>, Missing> {
    Ok(Some(arguments.text(KEY_NAME)?.trim_ascii()).filter(|name| !name.is_empty()))
}
