//! Mistakes that real vehicles and PSAPs make, put into a message after it was built.

use sip_templates_3gpp::Message;

use crate::Role;
use crate::shared::Unusable;
use crate::summary::MSD_TYPE;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    WrongUrn,
    CutMsd,
    DanglingCid,
    UnclosedMultipart,
    IllFormedXml,
    WrongAckRef,
}

impl Fault {
    pub const NAMED: [(&str, Self); 6] = [
        ("wrong-urn", Self::WrongUrn),
        ("cut-msd", Self::CutMsd),
        ("dangling-cid", Self::DanglingCid),
        ("unclosed-multipart", Self::UnclosedMultipart),
        ("ill-formed-xml", Self::IllFormedXml),
        ("wrong-ack-ref", Self::WrongAckRef),
    ];

    /// The vehicle's faults go into its INVITE, and the PSAP's into its answer to that.
    pub fn sender(self) -> Role {
        match self {
            Self::WrongUrn | Self::CutMsd | Self::DanglingCid | Self::UnclosedMultipart => Role::Vehicle,
            Self::IllFormedXml | Self::WrongAckRef => Role::Psap,
        }
    }

    /// The message with this fault and no other, so its Content-Length is right.
    pub fn inject(self, message: &[u8]) -> Result<Vec<u8>, Unusable> {
        let parsed = Message::parse(message)?;
        let faulty = match self {
            Self::WrongUrn => replace(message, b"urn:service:sos.ecall.", b"urn:service:sos.")?,
            Self::CutMsd => {
                let msd = parsed.parts()?.of_type(MSD_TYPE).ok_or("the message has no MSD to cut")?.content();
                let zero = msd.iter().position(|&byte| byte == 0).ok_or("the MSD has no zero byte")?;
                replace(message, msd, &msd[..zero])?
            }
            Self::DanglingCid => replace(message, b"<cid:", b"<cid:old-")?,
            Self::UnclosedMultipart => {
                [message.strip_suffix(b"--\r\n").ok_or("the body is no multipart")?, b"\r\n"].concat()
            }
            Self::IllFormedXml => replace(message, b"\"/>", b"\">")?,
            Self::WrongAckRef => replace(message, b"ref=\"", b"ref=\"cid:")?,
        };
        let header = |length: usize| format!("Content-Length: {length}\r\n");
        replace(&faulty, header(body_length(message)).as_bytes(), header(body_length(&faulty)).as_bytes())
    }
}

fn body_length(message: &[u8]) -> usize {
    find(message, b"\r\n\r\n").map_or(0, |at| message.len() - at - 4)
}

fn find(message: &[u8], text: &[u8]) -> Option<usize> {
    message.windows(text.len()).position(|window| window == text)
}

fn replace(message: &[u8], old: &[u8], new: &[u8]) -> Result<Vec<u8>, Unusable> {
    let at = find(message, old).ok_or_else(|| format!("the message has no `{}` to spoil", old.escape_ascii()))?;
    Ok([&message[..at], new, &message[at + old.len()..]].concat())
}
