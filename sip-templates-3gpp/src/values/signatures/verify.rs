//! Verifies the document's signatures against the message's parts and the key.

use core::ptr;

use hmac::Mac;
use sha2::{Digest, Sha256};
use sip_template::value_type::{Arguments, Fault, Found};
use sip_template::xml::XmlText;
use sip_template::{Part, Scheme, Uri};

use super::document::{self, Reference, Signature};
use super::key::{self, Signer};
use super::{Hash, KEY, KEY_NAME, PART};
use crate::values::part_headers;

/// The size of the buffer into which a Reference's URI is unescaped.
const MAX_URI_BYTES: usize = 1024;

pub fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
    // A missing key is reported last, so that every check which needs no key can still fail the row.
    let (signer, name) = (key::signer(arguments), key::name(arguments));
    match (&signer, name) {
        (Ok(None), _) => return Err(found.refuse(KEY, key::EMPTY)),
        (_, Ok(None)) => return Err(found.refuse(KEY_NAME, key::EMPTY)),
        _ => {}
    }
    let parts = found.parts();
    let (mut signed, mut ids) = (BitSet::default(), SignatureIds::default());
    document::read(found, |signature| {
        let Reference { uri, digest } = &signature.reference;
        let (number, part) = referenced_part(found, parts.clone(), *uri)?;
        // This also bounds the work, since no part is hashed twice.
        if !signed.insert(number) {
            return Err(found.wrong(uri.raw().as_bytes(), format_args!("a second <Signature> for the same part")));
        }
        let actual = Hash(Sha256::digest(found.content(&part)?).into());
        if actual != digest.hash {
            return Err(
                found.wrong(digest.at, format_args!("a <DigestValue> other than the part's, which is {actual}"))
            );
        }
        if let Ok(Some(name)) = name {
            check_key_name(found, signature.key_name, name)?;
        }
        check_value(found, signature, signer.clone().ok().flatten())?;
        ids.insert(found, signature.id)
    })?;
    check_coverage(found, parts, signed)?;
    part_headers::check_content_ids(found)?;
    ids.check_no_gap(found)?;
    signer?;
    name?;
    Ok(())
}

/// The one part that a Reference's URI names, with its place among the parts.
fn referenced_part<'a>(
    found: &Found<'_>,
    parts: impl Iterator<Item = Part<'a>>,
    uri: XmlText<'_>,
) -> Result<(usize, Part<'a>), Fault> {
    let wrong = |what: &str| found.wrong(uri.raw().as_bytes(), format_args!("a <Reference> whose URI {what}"));
    let (mut buffer, mut length) = ([0; MAX_URI_BYTES], 0);
    for c in uri.chars() {
        let room = buffer.get_mut(length..length + c.len_utf8());
        length += c.encode_utf8(room.ok_or_else(|| wrong("has more than 1024 bytes, which is the limit"))?).len();
    }
    let url = str::from_utf8(&buffer[..length]).ok().and_then(|url| Uri::parse(url).ok());
    let url = url.filter(|url| url.scheme() == Scheme::Cid).ok_or_else(|| wrong("is no cid URL"))?;
    let mut named = parts.enumerate().filter(|(_, part)| part.is_named_by(&url));
    match (named.next(), named.next()) {
        (Some(only), None) => Ok(only),
        (Some(_), Some(_)) => Err(wrong("leads to two parts with the same Content-ID")),
        (None, _) => Err(wrong("leads to no part")),
    }
}

fn check_key_name(found: &Found<'_>, written: XmlText<'_>, name: &str) -> Result<(), Fault> {
    let mut chars = written.chars().skip_while(char::is_ascii_whitespace);
    if name.chars().all(|c| chars.next() == Some(c)) && chars.all(|c| c.is_ascii_whitespace()) {
        return Ok(());
    }
    Err(found.wrong(written.trim().raw().as_bytes(), format_args!("another <KeyName>")))
}

/// Even without a key, `SignedInfo` must have a canonical form.
fn check_value(
    found: &Found<'_>,
    signature: &mut Signature<'_, '_, '_>,
    mut signer: Option<Signer>,
) -> Result<(), Fault> {
    signature.signed_info.canonicalize(&mut |bytes| signer.iter_mut().for_each(|signer| signer.update(bytes)))?;
    if signer.is_none_or(|signer| signer.verify_slice(&signature.value.hash.0).is_ok()) {
        return Ok(());
    }
    // The right value is not told, since a report would then sign for whoever reads it.
    Err(found.wrong(signature.value.at, format_args!("a <SignatureValue> that the key does not give for <SignedInfo>")))
}

/// The part that the other rows checked must be signed whatever its type says, and so must all other XML.
fn check_coverage<'a>(found: &Found<'_>, parts: impl Iterator<Item = Part<'a>>, signed: BitSet) -> Result<(), Fault> {
    let checked = found.part(PART);
    let needs_signature = |part: &Part<'_>| {
        checked.is_some_and(|checked| ptr::eq(checked.content(), part.content()))
            || part.is_xml() && !ptr::eq(part.content(), found.bytes())
    };
    let mut unsigned = parts.enumerate().filter(|(number, _)| !signed.contains(*number)).map(|(_, part)| part);
    let Some(part) = unsigned.find(needs_signature) else { return Ok(()) };
    let at = part.content_id().or(part.media_type()).map_or(part.content(), str::as_bytes);
    let media_type = part.media_type().unwrap_or("unknown");
    Err(found.wrong(at, format_args!("no <Signature> for this part of type {media_type}")))
}

/// The ids of the signatures that have been read.
#[derive(Default)]
struct SignatureIds<'a> {
    numbers: BitSet,
    count: usize,
    highest: Option<(usize, XmlText<'a>)>,
}

impl<'a> SignatureIds<'a> {
    fn insert(&mut self, found: &Found<'_>, id: XmlText<'a>) -> Result<(), Fault> {
        let number = id_number(id).filter(|&number| self.numbers.insert(number));
        let number = number.ok_or_else(|| Self::not_consecutive(found, id))?;
        self.count += 1;
        self.highest = self.highest.filter(|(highest, _)| *highest > number).or(Some((number, id)));
        Ok(())
    }

    fn check_no_gap(&self, found: &Found<'_>) -> Result<(), Fault> {
        match self.highest {
            Some((highest, id)) if highest > self.count => Err(Self::not_consecutive(found, id)),
            _ => Ok(()),
        }
    }

    fn not_consecutive(found: &Found<'_>, id: XmlText<'_>) -> Fault {
        found.wrong(id.raw().as_bytes(), format_args!("ids that are not signature1, signature2 and so on, once each"))
    }
}

/// The number in an id: 2 for `signature2`.
fn id_number(id: XmlText<'_>) -> Option<usize> {
    let mut chars = id.chars().peekable();
    let has_stem = "signature".chars().all(|c| chars.next() == Some(c)) && matches!(chars.peek(), Some('1'..='9'));
    let number = chars.try_fold(0usize, |number, c| number.checked_mul(10)?.checked_add(c.to_digit(10)? as usize));
    number.filter(|_| has_stem)
}

/// A set of numbers below 64, which is more than a message may have parts.
#[derive(Clone, Copy, Default)]
struct BitSet(u64);

impl BitSet {
    fn contains(self, number: usize) -> bool {
        number < 64 && self.0 >> number & 1 == 1
    }

    /// Whether the number is new and fits.
    fn insert(&mut self, number: usize) -> bool {
        let is_new = number < 64 && !self.contains(number);
        self.0 |= if is_new { 1 << number } else { 0 };
        is_new
    }
}
