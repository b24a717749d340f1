//! The value types of AKA's rows.

use sip_template::digest::{Algorithm, Calculation};
use sip_template::input::Kind;
use sip_template::value_type::{self, Arguments, Draft, Fault, Found, Missing, Offers, ViolationKind};
use sip_template::{BuildError, ValueType};

use super::tokens::{ALGORITHM, Decoder};
use super::{Auts, Challenge, Milenage, Sqn};

/// `AkaNonce(k, opc, sqn, rand, amf, request)`: the `nonce` of an AKA challenge.
///
/// The builder needs all but `amf`, which is 8000 unless it is given. A check verifies the MAC with K and OPc, and if
/// `sqn` is given, that the challenge's sequence number is not below it.
///
/// After a request with a valid `auts`, the number must also be above the UE's, and the builder raises it to that.
pub struct AkaNonce;

impl ValueType for AkaNonce {
    const ARGUMENTS: &'static [Kind] = &[Kind::Key, Kind::Key, Kind::Key, Kind::Key, Kind::Key, Kind::Message];
    const EXPECTED: &'static str = "base64 of RAND and of an AUTN that K and OPc give";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        let make = || {
            let (milenage, sqn, rand) =
                (milenage(arguments)?, sqn(arguments)?, key(arguments, 3, "RAND has 16 bytes")?);
            let sqn = resynchronised(&milenage, arguments).and_then(Sqn::next).map_or(sqn, |next| next.max(sqn));
            Ok(milenage.challenge(rand, sqn, if_given(key(arguments, 4, "AMF has 2 bytes"))?.unwrap_or([0x80, 0])))
        };
        let challenge = make().map_err(|error: BadArgument| error.in_build(draft))?;
        write!(draft, "{challenge}");
        Ok(())
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        let wrong = |error| found.wrong(found.bytes(), format_args!("{error}"));
        let challenge = Challenge::from_base64(found.text().bytes()).map_err(wrong)?;
        let milenage = milenage(arguments).map_err(|error| error.in_check(found))?;
        let found_sqn = milenage.verify(&challenge).map_err(wrong)?;
        if let Some(highest) = resynchronised(&milenage, arguments).filter(|highest| found_sqn <= *highest) {
            let [found_sqn, highest] = [found_sqn, highest].map(u64::from);
            let why =
                format_args!("its SQN is {found_sqn:012x}, and the request's auts asks for more than {highest:012x}");
            return Err(found.wrong(found.bytes(), why));
        }
        match if_given(sqn(arguments)).map_err(|error| error.in_check(found))? {
            Some(lowest) if found_sqn < lowest => {
                let [found_sqn, lowest] = [found_sqn, lowest].map(u64::from);
                Err(found
                    .wrong(found.bytes(), format_args!("its SQN is {found_sqn:012x}, which is below {lowest:012x}")))
            }
            _ => Ok(()),
        }
    }

    fn violations(found: &Found<'_>, _: &Arguments<'_>, offers: &mut Offers<'_>) {
        // Four digits of base64 hold three bytes. RAND has 16 bytes, and then come 6 of SQN, 2 of AMF and 8 of the MAC.
        let digits = found.text().as_bytes();
        let from = |byte: usize| digits.get(byte / 3 * 4..).unwrap_or_default();
        offers.alter(ViolationKind::BadSignature, "the MAC of AUTN is wrong", from(27));
        offers.alter(ViolationKind::BadSignature, "the sequence number does not fit the MAC", from(18));
        offers.alter(ViolationKind::BadSignature, "RAND does not fit AUTN", digits);
        offers.replace(ViolationKind::Malformed, "AUTN has no MAC", from(24), b"");
    }
}

/// The UE's highest sequence number, if the request tells it. An `auts` that does not verify fails the request's own row.
fn resynchronised(milenage: &Milenage, arguments: &Arguments<'_>) -> Option<Sqn> {
    arguments.message(5).ok()?.values("Authorization").flatten().find_map(|credentials| {
        let auts = Auts::from_base64(credentials.param("auts")?.bytes()).ok()?;
        let refused = Challenge::from_base64(credentials.param("nonce")?.bytes()).ok()?;
        milenage.verify_auts(&refused.rand(), &auts).ok()
    })
}

/// `AkaResponse(k, opc, res)`: the `response` to an AKA challenge, whose password is RES.
///
/// RES follows from K, OPc and the header's `nonce`. Without both keys it is `res`. The builder does not verify the
/// challenge, so that a test can answer with a wrong key.
pub struct AkaResponse;

const MD5: Calculation<'static> = Calculation::new().algorithm(Algorithm::Md5);

impl ValueType for AkaResponse {
    const ARGUMENTS: &'static [Kind] = &[Kind::Key; 3];
    const EXPECTED: &'static str = "the 32 hex digits that RES and the other parameters give";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        let keys = match milenage_unless_res(arguments).map_err(|error| error.in_build(draft))? {
            Some(milenage) => Some(milenage.keys(&written_challenge(draft)?.rand())),
            None => None,
        };
        MD5.write(draft, |out| {
            Ok(keys.as_ref().map(|keys| out.put(keys.res())).map_or_else(|| arguments.key(2, out), Ok)?)
        })
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        refuse_other_algorithms(found)?;
        MD5.check(found, |out| {
            match milenage_unless_res(arguments).map_err(|error| error.in_check(found))? {
                Some(milenage) => out.put(milenage.keys(&found_challenge(found)?.rand()).res()),
                None => arguments.key(2, out)?,
            }
            Ok(())
        })
    }

    fn violations(found: &Found<'_>, _: &Arguments<'_>, offers: &mut Offers<'_>) {
        Calculation::violations(found, offers);
    }
}

/// `AkaResyncResponse()`: the `response` beside an `auts`, whose password is empty (RFC 3310 3.4).
///
/// It proves nothing about the sender. So [`AkaResponse`] never accepts it, and the `auts` needs a row of its own.
pub struct AkaResyncResponse;

impl ValueType for AkaResyncResponse {
    const ARGUMENTS: &'static [Kind] = &[];
    const EXPECTED: &'static str = "the 32 hex digits that an empty password and the other parameters give";

    fn write(draft: &mut Draft<'_>, _: &Arguments<'_>) -> Result<(), BuildError> {
        MD5.write(draft, |_| Ok(()))
    }

    fn check(found: &Found<'_>, _: &Arguments<'_>) -> Result<(), Fault> {
        refuse_other_algorithms(found)?;
        MD5.check(found, |_| Ok(()))
    }

    fn violations(found: &Found<'_>, _: &Arguments<'_>, offers: &mut Offers<'_>) {
        Calculation::violations(found, offers);
    }
}

/// `AkaAuts(k, opc, sqn)`: the `auts` with which a UE answers the challenge in the header's `nonce`.
///
/// The builder tells `sqn` as the UE's highest sequence number. A check verifies the MAC, and accepts any number.
pub struct AkaAuts;

impl ValueType for AkaAuts {
    const ARGUMENTS: &'static [Kind] = &[Kind::Key; 3];
    const EXPECTED: &'static str = "base64 of an AUTS that K, OPc and the nonce give";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        let milenage = milenage(arguments).map_err(|error| error.in_build(draft))?;
        let auts =
            milenage.auts(&written_challenge(draft)?.rand(), sqn(arguments).map_err(|error| error.in_build(draft))?);
        write!(draft, "{auts}");
        Ok(())
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        let wrong = |error| found.wrong(found.bytes(), format_args!("{error}"));
        let (auts, challenge) = (Auts::from_base64(found.text().bytes()).map_err(wrong)?, found_challenge(found)?);
        let milenage = milenage(arguments).map_err(|error| error.in_check(found))?;
        milenage.verify_auts(&challenge.rand(), &auts).map(drop).map_err(wrong)
    }

    fn violations(found: &Found<'_>, _: &Arguments<'_>, offers: &mut Offers<'_>) {
        // The first eight digits of base64 hold the sequence number, and the rest the MAC.
        let digits = found.text().as_bytes();
        let mac = digits.get(8..).unwrap_or_default();
        offers.alter(ViolationKind::BadSignature, "the MAC of AUTS is wrong", mac);
        offers.alter(ViolationKind::BadSignature, "the sequence number does not fit the MAC", digits);
        offers.replace(ViolationKind::Malformed, "AUTS has no MAC", mac, b"");
    }
}

/// AKAv2 derives its password otherwise, so its response may be right.
fn refuse_other_algorithms(found: &Found<'_>) -> Result<(), Fault> {
    match found.header_value().and_then(|credentials| credentials.param("algorithm")) {
        Some(name) if !name.eq_ignore_case(ALGORITHM) => {
            Err(found.undecided(format_args!("algorithm={} is not implemented", name.as_bytes().escape_ascii())))
        }
        _ => Ok(()),
    }
}

fn written_challenge(draft: &Draft<'_>) -> Result<Challenge, BuildError> {
    let mut nonce = Decoder::new();
    draft.parameter("nonce", &mut nonce)?;
    // No argument has this index, so the error blames the row and none of the keys.
    nonce.challenge().map_err(|_| draft.refuse(usize::MAX, "its nonce is no base64 of RAND and AUTN"))
}

fn found_challenge(found: &Found<'_>) -> Result<Challenge, Fault> {
    let nonce = found.header_value().and_then(|credentials| credentials.param("nonce"));
    let nonce = nonce.ok_or_else(|| found.wrong(found.bytes(), format_args!("no nonce to compute it from")))?;
    Challenge::from_base64(nonce.bytes()).map_err(|error| found.wrong(nonce.as_bytes(), format_args!("{error}")))
}

enum BadArgument {
    Missing(Missing),
    WrongLength(usize, &'static str),
}

impl BadArgument {
    fn in_build(self, draft: &Draft<'_>) -> BuildError {
        match self {
            Self::Missing(missing) => missing.into(),
            Self::WrongLength(index, why) => draft.refuse(index, why),
        }
    }

    fn in_check(self, found: &Found<'_>) -> Fault {
        match self {
            Self::Missing(missing) => missing.into(),
            Self::WrongLength(index, why) => found.refuse(index, why),
        }
    }
}

/// An argument that must have `N` bytes, as `why` says.
fn key<const N: usize>(arguments: &Arguments<'_>, index: usize, why: &'static str) -> Result<[u8; N], BadArgument> {
    let (mut key, mut length) = ([0; N], 0);
    let keep = |bytes: &[u8]| {
        key.iter_mut().skip(length).zip(bytes).for_each(|(slot, byte)| *slot = *byte);
        length += bytes.len();
    };
    arguments.key(index, &mut value_type::sink(keep)).map_err(BadArgument::Missing)?;
    if length == N { Ok(key) } else { Err(BadArgument::WrongLength(index, why)) }
}

fn if_given<T>(argument: Result<T, BadArgument>) -> Result<Option<T>, BadArgument> {
    match argument {
        Err(BadArgument::Missing(_)) => Ok(None),
        given => given.map(Some),
    }
}

fn milenage(arguments: &Arguments<'_>) -> Result<Milenage, BadArgument> {
    Ok(Milenage::new(&key(arguments, 0, "K has 16 bytes")?, &key(arguments, 1, "OPc has 16 bytes")?))
}

/// It is `None` where a key is missing and RES is given in its place.
fn milenage_unless_res(arguments: &Arguments<'_>) -> Result<Option<Milenage>, BadArgument> {
    let has_res = arguments.key(2, &mut value_type::sink(|_| {})).is_ok();
    if has_res { if_given(milenage(arguments)) } else { milenage(arguments).map(Some) }
}

fn sqn(arguments: &Arguments<'_>) -> Result<Sqn, BadArgument> {
    key(arguments, 2, "SQN has 6 bytes").map(Sqn::from_bytes)
}
