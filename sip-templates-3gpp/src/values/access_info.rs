//! P-Access-Network-Info (RFC 7315, RFC 7913).

use sip_template::input::Kind;
use sip_template::value_type::{Arguments, Draft, Fault, Found};
use sip_template::{BuildError, HeaderValue, ValueType};

/// `AccessInfo(access_info)`: writes the input, and accepts any access type, with its cell ID if it is a 3GPP one.
pub struct AccessInfo;

/// `NrAccessInfo(access_info)`: like [`AccessInfo`], for NR only.
pub struct NrAccessInfo;

const NR: [&str; 3] = ["3GPP-NR", "3GPP-NR-FDD", "3GPP-NR-TDD"];

/// The parameters that can identify a cell of this access. A type that has no cells has none.
fn cell_parameters(access: &HeaderValue<'_>) -> &'static [&'static str] {
    let name = access.value().as_bytes();
    let technology = match name.split_last_chunk::<4>() {
        Some((front, duplex)) if duplex.eq_ignore_ascii_case(b"-FDD") || duplex.eq_ignore_ascii_case(b"-TDD") => front,
        _ => name,
    };
    let is = |family: &str| technology == family.as_bytes() || technology.eq_ignore_ascii_case(family.as_bytes());
    match () {
        () if is("3GPP-E-UTRAN") || is("3GPP-NR") => &["utran-cell-id-3gpp"],
        () if is("3GPP-UTRAN") => &["utran-cell-id-3gpp", "utran-sai-3gpp"],
        () if is("3GPP-GERAN") => &["cgi-3gpp"],
        () => &[],
    }
}

fn has_its_cell(access: &HeaderValue<'_>) -> bool {
    let names = cell_parameters(access);
    names.is_empty() || names.iter().any(|name| access.param(name).is_some_and(|cell| !cell.as_bytes().is_empty()))
}

fn is_nr_cell(access: &HeaderValue<'_>) -> bool {
    NR.iter().any(|name| access.value().eq_ignore_case(name)) && has_its_cell(access)
}

fn write(
    draft: &mut Draft<'_>,
    arguments: &Arguments<'_>,
    fits: fn(&HeaderValue<'_>) -> bool,
    why: &'static str,
) -> Result<(), BuildError> {
    match arguments.header_value(0, "P-Access-Network-Info")? {
        Some(access) if !fits(&access) => Err(draft.refuse(0, why)),
        Some(_) => draft.put_argument(0),
        None => Err(draft.refuse(0, "it is not one access type with parameters")),
    }
}

fn check(found: &Found<'_>, fits: fn(&HeaderValue<'_>) -> bool) -> Result<(), Fault> {
    match found.header_value() {
        Some(access) if fits(&access) => Ok(()),
        Some(access) if !has_its_cell(&access) => {
            Err(found.wrong(access.value().as_bytes(), format_args!("no cell ID")))
        }
        _ => Err(found.mismatch()),
    }
}

impl ValueType for AccessInfo {
    const ARGUMENTS: &'static [Kind] = &[Kind::HeaderValue];
    const EXPECTED: &'static str = "an access type, with the cell ID if it is a 3GPP one";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        write(draft, arguments, has_its_cell, "a 3GPP access needs its cell ID")
    }

    fn check(found: &Found<'_>, _: &Arguments<'_>) -> Result<(), Fault> {
        check(found, has_its_cell)
    }
}

impl ValueType for NrAccessInfo {
    const ARGUMENTS: &'static [Kind] = &[Kind::HeaderValue];
    const EXPECTED: &'static str = "3GPP-NR, 3GPP-NR-FDD or 3GPP-NR-TDD, with utran-cell-id-3gpp";

    fn write(draft: &mut Draft<'_>, arguments: &Arguments<'_>) -> Result<(), BuildError> {
        write(draft, arguments, is_nr_cell, "it must be an NR access with its cell ID")
    }

    fn check(found: &Found<'_>, _: &Arguments<'_>) -> Result<(), Fault> {
        check(found, is_nr_cell)
    }
}
