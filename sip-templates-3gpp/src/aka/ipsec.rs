//! The values that IPsec needs after a registration with AKA.

use core::str::FromStr;

use sip_template::{HeaderValue, Registration, Text};

use super::{AkaError, AkaErrorKind};

/// One direction between two ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SecurityAssociation {
    /// The sender's port.
    pub source_port: u16,
    /// The receiver's port.
    pub destination_port: u16,
    /// The SPI in the ESP header, which the receiver has chosen.
    pub spi: u32,
}

/// The four security associations between a UE and its P-CSCF. Setting up IPsec with them is up to you.
///
/// They all use the [`Keys`](super::Keys) of the registration's [`Challenge`](super::Challenge::of). With
/// `hmac-md5-96` the key for integrity is IK, and with `hmac-sha-1-96` it is IK and four zero bytes. With `aes-cbc` the
/// key for ciphering is CK. All of this is TS 33.203 from memory, and was not compared with the text.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SecurityAssociations<'a> {
    /// From the UE's `port-c` to the P-CSCF's `port-s`: the UE's requests.
    pub from_ue_client: SecurityAssociation,
    /// The way back.
    pub to_ue_client: SecurityAssociation,
    /// From the P-CSCF's `port-c` to the UE's `port-s`: the network's requests.
    pub to_ue_server: SecurityAssociation,
    /// The way back.
    pub from_ue_server: SecurityAssociation,
    /// The `alg` that both sides offer.
    pub integrity_algorithm: Text<'a>,
    /// The `ealg` that both sides offer. It is `None` where that is `null` or absent.
    pub encryption_algorithm: Option<Text<'a>>,
}

impl<'a> SecurityAssociations<'a> {
    /// Those of the mechanism that the registration has agreed on.
    ///
    /// # Errors
    /// If that is not `ipsec-3gpp`, or one of its ports or SPIs or its `alg` is missing or malformed.
    pub fn of(registration: &'a Registration) -> Result<Self, AkaError> {
        let mechanism = registration.security_mechanism().filter(|it| it.server.value().eq_ignore_case("ipsec-3gpp"));
        let mechanism =
            mechanism.ok_or(AkaErrorKind::NotSettled.because("the registration has not agreed on ipsec-3gpp"))?;
        let (ue, pcscf) = (&mechanism.client, &mechanism.server);
        let (client, server) = (("port-c", "spi-c"), ("port-s", "spi-s"));
        let association = |sender, (source, _): (&str, &str), receiver, (destination, spi)| {
            Ok(SecurityAssociation {
                source_port: number(sender, source)?,
                destination_port: number(receiver, destination)?,
                spi: number(receiver, spi)?,
            })
        };
        Ok(Self {
            from_ue_client: association(ue, client, pcscf, server)?,
            to_ue_client: association(pcscf, server, ue, client)?,
            to_ue_server: association(pcscf, client, ue, server)?,
            from_ue_server: association(ue, server, pcscf, client)?,
            integrity_algorithm: pcscf
                .param("alg")
                .ok_or(AkaErrorKind::Malformed.because("the ipsec-3gpp entries have no alg"))?,
            encryption_algorithm: pcscf.param("ealg").filter(|name| !name.eq_ignore_case("null")),
        })
    }
}

fn number<N: FromStr>(entry: &HeaderValue<'_>, name: &str) -> Result<N, AkaError> {
    let number = entry.param(name).and_then(|digits| digits.as_str()?.parse().ok());
    number.ok_or(
        AkaErrorKind::Malformed
            .because("an ipsec-3gpp entry needs port-c, port-s, spi-c and spi-s as numbers in range"),
    )
}
