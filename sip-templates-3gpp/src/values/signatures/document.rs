//! The structure of the document (RFC 3275 4).
//!
//! Each element is read only at its place in the schema and never searched for, so what is verified is what is used.

use sip_template::value_type::{Fault, Found};
use sip_template::xml::XmlText;

use super::cursor::{Cursor, Element};
use super::{C14N, HMAC_SHA256, Hash, SHA256, SIGNED_DOC};

/// A `Signature` that is well made and uses only supported algorithms.
pub struct Signature<'c, 'f, 'a> {
    pub id: XmlText<'a>,
    /// A cursor at the start of `SignedInfo`, from which its canonical form is read. It is too large to move.
    pub signed_info: &'c mut Cursor<'f, 'a>,
    pub reference: Reference<'a>,
    pub value: WrittenHash<'a>,
    pub key_name: XmlText<'a>,
}

pub struct Reference<'a> {
    pub uri: XmlText<'a>,
    pub digest: WrittenHash<'a>,
}

pub struct WrittenHash<'a> {
    pub hash: Hash,
    pub at: &'a [u8],
}

/// Calls `each` for every `Signature`, and reads the document to its end.
pub fn read<'f, 'a>(
    found: &'f Found<'a>,
    mut each: impl FnMut(&mut Signature<'_, 'f, 'a>) -> Result<(), Fault>,
) -> Result<(), Fault> {
    // The cursor is borrowed where it lies, since it is too large to move.
    let mut begun = Cursor::new(found);
    let cursor = begun.as_mut().map_err(|fault| *fault)?;
    let root = cursor.child()?.ok_or_else(|| found.mismatch())?;
    if !root.name.is(SIGNED_DOC, "signatures") {
        return Err(cursor.wrong(root.tag, format_args!("{root} where <signatures> of {SIGNED_DOC} belongs")));
    }
    let mut child = cursor.child()?;
    loop {
        let element = cursor.require(root, child, "Signature")?;
        with_signature(cursor, element, &mut each)?;
        child = cursor.child()?;
        if child.is_none() {
            // Whatever follows the root must be well-formed too.
            return cursor.child().map(drop);
        }
    }
}

fn with_signature<'f, 'a>(
    cursor: &mut Cursor<'f, 'a>,
    element: Element<'a>,
    then: impl FnOnce(&mut Signature<'_, 'f, 'a>) -> Result<(), Fault>,
) -> Result<(), Fault> {
    // RFC 3275 spells it `Id`; the table leaves the spelling open.
    let id = match (cursor.attribute("Id"), cursor.attribute("id")) {
        (None, Some(id)) => id,
        _ => cursor.required_attribute(element, "Id")?,
    };
    let info = cursor.expect(element, "SignedInfo")?;
    let signed_info = &mut cursor.fork();
    let method = cursor.expect(info, "CanonicalizationMethod")?;
    algorithm(cursor, method, C14N)?;
    let method = cursor.expect(info, "SignatureMethod")?;
    algorithm(cursor, method, HMAC_SHA256)?;
    let reference = reference(cursor, info)?;
    cursor.end(info)?;

    let value = hash(cursor, element, "SignatureValue")?;
    let key_name = key_name(cursor, element)?;
    while let Some(child) = cursor.child()? {
        if !child.is("Object") {
            return Err(cursor.unexpected_child(element, child));
        }
        cursor.skip(element, child)?;
    }
    then(&mut Signature { id, signed_info, reference, value, key_name })
}

/// No supported algorithm takes a parameter. `HMACOutputLength` would let a few bits pass for the whole MAC.
fn algorithm<'a>(cursor: &mut Cursor<'_, 'a>, method: Element<'a>, supported: &str) -> Result<(), Fault> {
    let named = cursor.required_attribute(method, "Algorithm")?;
    if named != supported {
        return Err(cursor.wrong(named.raw(), format_args!("the {method} {named}, but only {supported} is supported")));
    }
    cursor.child()?.map_or(Ok(()), |parameter| {
        Err(cursor.wrong(parameter.tag, format_args!("{parameter} within {method}, which is not supported")))
    })
}

fn reference<'a>(cursor: &mut Cursor<'_, 'a>, info: Element<'a>) -> Result<Reference<'a>, Fault> {
    let element = cursor.expect(info, "Reference")?;
    let uri = cursor.required_attribute(element, "URI")?;
    let first = cursor.child()?;
    if let Some(transforms) = first.filter(|child| child.is("Transforms")) {
        return Err(match cursor.child()?.and_then(|_| cursor.attribute("Algorithm")) {
            Some(named) => cursor.wrong(named.raw(), format_args!("the transform {named}, but none is supported")),
            None => cursor.wrong(transforms.tag, format_args!("<Transforms>, but none is supported")),
        });
    }
    let method = cursor.require(element, first, "DigestMethod")?;
    algorithm(cursor, method, SHA256)?;
    let digest = hash(cursor, element, "DigestValue")?;
    cursor.end(element)?;
    Ok(Reference { uri, digest })
}

fn hash<'a>(cursor: &mut Cursor<'_, 'a>, parent: Element<'a>, local: &str) -> Result<WrittenHash<'a>, Fault> {
    let element = cursor.expect(parent, local)?;
    let text = cursor.text(element)?.trim();
    let hash = Hash::from_base64(text.chars())
        .ok_or_else(|| cursor.wrong(text.raw(), format_args!("a {element} that is not 32 bytes in base64")))?;
    Ok(WrittenHash { hash, at: text.raw().as_bytes() })
}

fn key_name<'a>(cursor: &mut Cursor<'_, 'a>, signature: Element<'a>) -> Result<XmlText<'a>, Fault> {
    let element = cursor.expect(signature, "KeyInfo")?;
    let mut name = None;
    while let Some(child) = cursor.child()? {
        match (child.is("KeyName"), name) {
            (true, None) => name = Some(cursor.text(child)?),
            (true, Some(_)) => return Err(cursor.unexpected_child(element, child)),
            (false, _) => cursor.skip(element, child)?,
        }
    }
    name.ok_or_else(|| cursor.wrong(element.tag, format_args!("no <KeyName> within <KeyInfo>")))
}
