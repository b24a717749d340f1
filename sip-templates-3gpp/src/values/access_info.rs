//! P-Access-Network-Info (RFC 7315, RFC 7913).

use sip_template::input::Kind;
use sip_template::value_type::{Arguments, Draft, Fault, Found, Offers, ViolationKind};
use sip_template::{BuildError, HeaderValue, Text, ValueType};

/// `AccessInfo(access_info)`: writes the input, and accepts a known access type, with its cell ID if it is a 3GPP one.
///
/// The known types are those of RFC 7315, those of NR, and the one in `access_info`. Any other is inconclusive, since
/// 3GPP keeps adding types. A cell ID is the MCC and the MNC in decimal, then hexadecimal digits:
/// `3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=0010100010019B01`.
pub struct AccessInfo;

/// `AnyAccessInfo(access_info)`: like [`AccessInfo`], but the cell ID may be left out.
pub struct AnyAccessInfo;

/// `EutranAccessInfo(access_info)`: like [`AccessInfo`], for E-UTRAN only.
pub struct EutranAccessInfo;

/// `NrAccessInfo(access_info)`: like [`AccessInfo`], for NR only.
pub struct NrAccessInfo;

const HEADER: &str = "P-Access-Network-Info";

/// The access types and classes of RFC 7315 5.4 that are no [`Radio`].
const OTHER_ACCESS_TYPES: &str = "IEEE-802.11 IEEE-802.11a IEEE-802.11b IEEE-802.11g IEEE-802.11n \
    IEEE-802.3 IEEE-802.3a IEEE-802.3ab IEEE-802.3ae IEEE-802.3ah IEEE-802.3ak IEEE-802.3an IEEE-802.3aq \
    IEEE-802.3e IEEE-802.3i IEEE-802.3j IEEE-802.3u IEEE-802.3y IEEE-802.3z \
    3GPP-GAN 3GPP-HSPA 3GPP-WLAN 3GPP2 3GPP2-1X 3GPP2-1X-Femto 3GPP2-1X-HRPD 3GPP2-UMB \
    ADSL ADSL2 ADSL2+ G.SHDSL HDSL HDSL2 IDSL RADSL SDSL VDSL DOCSIS DVB-RCS2 GPON GSTN XGPON1";

const CELL_GLOBAL_ID: &str = "cgi-3gpp";
const CELL_ID: &str = "utran-cell-id-3gpp";
const SERVICE_AREA_ID: &str = "utran-sai-3gpp";

/// A 3GPP radio, whose access information names a cell.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Radio {
    Geran,
    Utran,
    Eutran,
    Nr,
}

impl Radio {
    const ACCESS_TYPES: [(&str, Self); 10] = [
        ("3GPP-E-UTRAN-FDD", Self::Eutran),
        ("3GPP-E-UTRAN-TDD", Self::Eutran),
        ("3GPP-E-UTRAN", Self::Eutran),
        ("3GPP-NR-FDD", Self::Nr),
        ("3GPP-NR-TDD", Self::Nr),
        ("3GPP-NR", Self::Nr),
        ("3GPP-UTRAN-FDD", Self::Utran),
        ("3GPP-UTRAN-TDD", Self::Utran),
        ("3GPP-UTRAN", Self::Utran),
        ("3GPP-GERAN", Self::Geran),
    ];

    fn of(access: &HeaderValue<'_>) -> Option<Self> {
        Self::ACCESS_TYPES.iter().find(|(name, _)| access.value().eq_ignore_case(name)).map(|(_, radio)| *radio)
    }

    /// The parameters that can identify one of this radio's cells.
    fn cell_parameters(self) -> &'static [&'static str] {
        match self {
            Self::Geran => &[CELL_GLOBAL_ID],
            Self::Utran => &[CELL_ID, SERVICE_AREA_ID],
            Self::Eutran | Self::Nr => &[CELL_ID],
        }
    }
}

/// What a row asks of the access.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    Any,
    AnyWithItsCell,
    CellOf(Radio),
}

/// What is wrong with one value of the header.
enum AccessError<'a> {
    OtherRadio,
    NoCellId,
    MalformedCellId(Text<'a>),
}

/// An MNC has two or three digits, so only the first five digits are sure to be decimal.
fn is_cell_id(id: &Text<'_>) -> bool {
    let count = |count: usize, digit: u8| {
        (digit.is_ascii_digit() || count >= 5 && digit.is_ascii_hexdigit()).then_some(count + 1)
    };
    id.bytes().try_fold(0, count).is_some_and(|count| count > 5)
}

/// Holds the value against the rules that need no input, and returns its radio.
fn validate<'a>(access: &HeaderValue<'a>, wanted: Wanted) -> Result<Option<Radio>, AccessError<'a>> {
    let radio = Radio::of(access);
    if matches!(wanted, Wanted::CellOf(wanted) if radio != Some(wanted)) {
        return Err(AccessError::OtherRadio);
    }
    let mut lacks_cell_id = radio.is_some() && wanted != Wanted::Any;
    for (name, value) in access.params() {
        let is_among = |names: &[&str]| names.iter().any(|known| name.eq_ignore_ascii_case(known));
        if is_among(&[CELL_ID, CELL_GLOBAL_ID, SERVICE_AREA_ID]) && !is_cell_id(&value) {
            return Err(AccessError::MalformedCellId(value));
        }
        lacks_cell_id &= !radio.is_some_and(|radio| is_among(radio.cell_parameters()));
    }
    if lacks_cell_id { Err(AccessError::NoCellId) } else { Ok(radio) }
}

fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>, wanted: Wanted) -> Result<(), BuildError> {
    let why = match arguments.header_value(0, HEADER)?.map(|access| validate(&access, wanted)) {
        Some(Ok(_)) => return draft.put_argument(0),
        None => "it is not one access type with parameters",
        Some(Err(AccessError::MalformedCellId(_))) => {
            "a cell ID is the MCC and MNC in decimal, then hexadecimal digits"
        }
        Some(Err(_)) if wanted == Wanted::CellOf(Radio::Nr) => "it must be an NR access with its cell ID",
        Some(Err(_)) if wanted == Wanted::CellOf(Radio::Eutran) => "it must be an E-UTRAN access with its cell ID",
        Some(Err(_)) => "a 3GPP access needs its cell ID",
    };
    Err(draft.refuse(0, why))
}

fn check(found: &Found<'_>, arguments: &Arguments<'_>, wanted: Wanted) -> Result<(), Fault> {
    let access = found.header_value().ok_or_else(|| found.mismatch())?;
    let access_type = access.value();
    let radio = validate(&access, wanted).map_err(|error| match error {
        AccessError::OtherRadio => found.mismatch(),
        AccessError::NoCellId => found.wrong(access_type.as_bytes(), format_args!("no cell ID")),
        AccessError::MalformedCellId(id) => found.wrong(
            id.as_bytes(),
            format_args!("a cell ID that is not the MCC and MNC in decimal, then hexadecimal digits"),
        ),
    })?;
    let is_that_of_the_input = || {
        let given = arguments.header_value(0, HEADER).ok().flatten();
        given.is_some_and(|given| given.value().as_bytes().eq_ignore_ascii_case(access_type.as_bytes()))
    };
    if radio.is_some()
        || OTHER_ACCESS_TYPES.split(' ').any(|known| access_type.eq_ignore_case(known))
        || is_that_of_the_input()
    {
        return Ok(());
    }
    Err(found
        .undecided(format_args!("the access type {access_type} is unknown; if it is right, give it in access_info")))
}

fn violations(found: &Found<'_>, offers: &mut Offers<'_>) {
    let Some(access) = found.header_value() else { return };
    let whole = access.text().as_bytes();
    offers.replace(ViolationKind::Absent, "a 3GPP access without its cell ID", whole, b"3GPP-E-UTRAN-FDD");
    offers.replace(ViolationKind::OtherValue, "another radio", whole, b"3GPP-GERAN;cgi-3gpp=0010100010001");
    for name in [CELL_ID, CELL_GLOBAL_ID, SERVICE_AREA_ID] {
        let Some(id) = access.param(name).map(|id| id.as_bytes()) else { continue };
        offers.replace(ViolationKind::OtherValue, "a cell ID that is no number", id, b"null");
        offers.replace(ViolationKind::NearMiss, "a hexadecimal digit in the MCC", &id[..id.len().min(1)], b"A");
    }
}

impl ValueType for AccessInfo {
    const ARGUMENTS: &'static [Kind] = &[Kind::HeaderValue];
    const EXPECTED: &'static str = "an access type, with the cell ID if it is a 3GPP one";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        write(draft, arguments, Wanted::AnyWithItsCell)
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        check(found, arguments, Wanted::AnyWithItsCell)
    }

    fn violations(found: &Found<'_>, _: &Arguments<'_>, offers: &mut Offers<'_>) {
        violations(found, offers);
    }
}

impl ValueType for AnyAccessInfo {
    const ARGUMENTS: &'static [Kind] = &[Kind::HeaderValue];
    const EXPECTED: &'static str = "an access type";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        write(draft, arguments, Wanted::Any)
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        check(found, arguments, Wanted::Any)
    }

    fn violations(found: &Found<'_>, _: &Arguments<'_>, offers: &mut Offers<'_>) {
        violations(found, offers);
    }
}

impl ValueType for EutranAccessInfo {
    const ARGUMENTS: &'static [Kind] = &[Kind::HeaderValue];
    const EXPECTED: &'static str = "3GPP-E-UTRAN, 3GPP-E-UTRAN-FDD or 3GPP-E-UTRAN-TDD, with utran-cell-id-3gpp";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        write(draft, arguments, Wanted::CellOf(Radio::Eutran))
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        check(found, arguments, Wanted::CellOf(Radio::Eutran))
    }

    fn violations(found: &Found<'_>, _: &Arguments<'_>, offers: &mut Offers<'_>) {
        violations(found, offers);
    }
}

impl ValueType for NrAccessInfo {
    const ARGUMENTS: &'static [Kind] = &[Kind::HeaderValue];
    const EXPECTED: &'static str = "3GPP-NR, 3GPP-NR-FDD or 3GPP-NR-TDD, with utran-cell-id-3gpp";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        write(draft, arguments, Wanted::CellOf(Radio::Nr))
    }

    fn check(found: &Found<'_>, arguments: &Arguments<'_>) -> Result<(), Fault> {
        check(found, arguments, Wanted::CellOf(Radio::Nr))
    }

    fn violations(found: &Found<'_>, _: &Arguments<'_>, offers: &mut Offers<'_>) {
        violations(found, offers);
    }
}
