//! Tables that stand on either side of one operator of the prover, each found by changing that operator.

use sip_template_syntax::logic::{Bits, Cube, Rule};

use super::rules::{REQUEST, chain_gets, check_only_gets, gets, proved, rows_of, template};
use crate::logic::{Dnf, KnownStates};
use crate::model::{Model, Presence, Row};
use crate::prove::Proofs;

/// Proves a chain of templates, each of which has these rows and modifies the one before it.
fn with_levels<T>(levels: &[&str], look: impl FnOnce(&Model<'_>, &Proofs) -> T) -> T {
    let head = |level: usize| match level {
        0 => "Level0 { check_only, conditions { A1, A2, A3 }".to_string(),
        _ => format!("Level{level} modifies Level{} {{ check_only,", level - 1),
    };
    let texts: Vec<_> = levels.iter().enumerate().map(|(level, rows)| template(&head(level), rows)).collect();
    let mut seen = None;
    proved(&texts.iter().map(String::as_str).collect::<Vec<_>>(), |model, proofs| seen = Some(look(model, proofs)));
    seen.unwrap()
}

/// What the last template's own rows ask of the header.
fn own_presences(header: &str, levels: &[&str]) -> Vec<Presence> {
    with_levels(levels, |model, _| {
        let rows = rows_of(model, header, false).into_iter().map(|row| &model.rows[row]);
        rows.filter(|row| row.level == model.own_level()).filter_map(Row::presence).collect()
    })
}

/// The levels of the rows that are kept, where each level has one row of Supported with this condition and value.
fn kept_members(cells: &[&str]) -> Vec<usize> {
    let levels: Vec<_> = cells.iter().map(|cells| format!("Supported | |\n.option-tag | {cells}")).collect();
    with_levels(&levels.iter().map(String::as_str).collect::<Vec<_>>(), |model, _| {
        rows_of(model, "Supported", true).into_iter().map(|row| model.rows[row].level).collect()
    })
}

#[test]
fn a_condition_may_have_just_1024_alternatives() {
    let any_of =
        |variables: std::ops::Range<usize>| variables.fold(Dnf::never(), |all, it| all.or(&Dnf::literal(it, true)));
    assert_eq!(any_of(0..32).and(&any_of(32..64)).ok().map(|product| product.cubes().len()), Some(1024));
    assert!(any_of(0..25).and(&any_of(32..73)).is_err());
}

#[test]
fn a_known_state_is_mended_by_the_change_that_breaks_the_fewest_rules() {
    let [wanted, forbidden, free] = [0, 1, 2].map(Bits::one);
    let needs_either = Rule::Never(Cube { yes: wanted, no: forbidden.or(free) });
    let known_states = KnownStates::new(&[needs_either, Rule::Never(Cube { yes: forbidden, no: Bits::NONE })]);
    assert_eq!(known_states.near(Cube { yes: wanted, no: Bits::NONE }, &[]), Some(wanted.or(free)));
}

#[test]
fn a_set_of_inputs_need_not_be_a_message() {
    chain_gets(&["inputs Lab { host: Host }"], &[]);
}

#[test]
fn other_headers_supplies_just_the_headers_that_have_no_row() {
    let copy = |rows: &str, expected: &[&str]| {
        let rows = format!("{rows}other-headers | | same_as(original)");
        chain_gets(&[&template("Copy { conditions { A1 } inputs { original: SipMessage }", &rows)], expected);
    };
    let start = "Request-Line | | same_as(original)\n";
    copy(start, &[]);
    copy("", &["needs Request-Line or Status-Line, for which"]);
    copy(&format!("{start}Call-ID | A1 | any\n"), &["Call-ID"]);
    copy(&format!("{start}From | | same_as(original)\n"), &[]);
    let via = "Via | |\n.sent-protocol | | \"SIP/2.0/UDP\"\n.sent-by | | \"a\"\n.via-branch | | any\n";
    copy(&format!("{start}{via}.further-hops | | same_as(original)\n"), &[]);
}

#[test]
fn a_header_needs_its_fields_only_where_it_is_demanded() {
    gets("RAck | | optional", &[]);
    gets("RAck | A1(o) |", &[]);
    gets("Contact | |\n.expires | | not_present", &[]);
}

#[test]
fn credentials_need_a_scheme_unless_their_entries_name_it() {
    gets("Authorization | |\n.realm | | \"a\"", &["no row gives Authorization/auth-scheme"]);
    gets("Authorization | |\n.entries(\"Digest\") | |\n..realm | | \"a\"", &[]);
}

#[test]
fn content_type_needs_no_value_only_where_a_body_brings_one() {
    gets("Content-Type | body |", &[]);
    gets("Content-Type | A1 |", &["no row gives Content-Type"]);
    gets("Content-Type | body, A1 |", &["no row gives Content-Type"]);
}

#[test]
fn a_type_from_an_input_clashes_with_no_part() {
    let rows = "Content-Type | | kind\nMessage-body | |\n.part(a) | | \"a\"\n..Content-Type | | \"text/plain\"";
    chain_gets(&[REQUEST, &template("Derived modifies Request { inputs { kind: HeaderValue }", rows)], &[]);
}

#[test]
fn a_faulty_row_hides_no_error_elsewhere() {
    let without_content = "Message-body | |\n.part(a) | |\n..Content-Type | | \"text/plain\"";
    gets(&format!("Subject | | unknown\n{without_content}"), &["`unknown`", "no row gives Message-body/a.content"]);
    let tie = "Subject | |\n.value | A1 | \"a\"\n.value | A2 | \"b\"";
    check_only_gets(&format!("{tie}\nTo | |\n.nonsense | | \"a\""), &["nonsense", "ties with", "ties with"]);
}

#[test]
fn a_faulty_row_is_in_no_tie() {
    check_only_gets(
        "Subject | |\n.value | A1 | \"a\"\n.value | A2 | \"b\"\n.value | A1 AND NOT A1 | \"c\"",
        &["never apply"],
    );
}

#[test]
fn a_star_contact_has_no_other_field() {
    let star = |row: &str| format!("Contact | |\n.addr-spec | A1 | \"*\"\n.addr-spec | NOT A1 | \"sip:a\"\n{row}");
    gets(&star(".expires | A2 | 0"), &["`Contact: *` has no other field, and the row for Contact/expires applies"]);
    gets(&star(".expires | NOT A1 | 0"), &[]);
    gets(&star(".expires | | not_present"), &[]);
}

#[test]
fn only_rows_about_the_whole_list_stand_beside_entries() {
    check_only_gets("Accept-Contact | |\n.ac-value | | \"audio\"\n.entry(1) | | \"video\"", &[]);
    check_only_gets("Contact | |\n.feature-param | | \"audio\"\n.entry(1) | | \"sip:a\"", &["rows under entries"]);
    let named = "Security-Client | |\n.\"q\" | | any\n.entries(\"tls\") | |";
    check_only_gets(named, &["rows under entries such as `.entries(\"tls\")`"]);
}

#[test]
fn a_whole_copy_gives_way_to_the_rows_of_its_fields() {
    check_only_gets("From | | same_as_request\n.addr-spec | | \"sip:a\"\n.tag | | any", &[]);
}

#[test]
fn a_whole_copy_that_another_beats_is_reported_once() {
    check_only_gets("From | override A1 | same_as_request\nFrom | A1 AND A2 | same_as_request", &["can never win"]);
}

#[test]
fn a_blank_header_is_required_just_where_none_of_its_own_rows_stands_under_it() {
    let with_row = "Subject | |\n.value | A1 | \"a\"";
    assert_eq!(own_presences("Subject", &["Subject | |"]), [Presence::Required]);
    assert_eq!(own_presences("Subject", &[with_row]), [Presence::IfDemanded]);
    assert_eq!(own_presences("Subject", &[with_row, "Subject | |"]), [Presence::Required]);
}

#[test]
fn a_blank_header_is_split_just_where_its_lenient_rows_must_give_way() {
    let (demanding, lenient) = ("\n.addr-spec | A1 | \"sip:a\"", "\n.tag | A2 | not_present");
    let both = format!("{demanding}{lenient}");
    let count = |header: &str, base: &str, rows: &str| {
        let rows = rows.replace(".tag", ".\"x\"");
        own_presences(header, &[&format!("{header} | {base}"), &format!("{header} | |{rows}")]).len()
    };
    assert_eq!(count("Contact", "| not_present", &both), 2);
    assert_eq!(count("Contact", "| \"sip:b\"", &both), 1);
    assert_eq!(count("Contact", "| not_present", demanding), 1);
    assert_eq!(count("Contact", "| not_present", lenient), 1);
    assert_eq!(count("To", "| not_present", &both), 1);
    let same_level = format!("Contact | override A3 | not_present\nContact | |{}", both.replace(".tag", ".\"x\""));
    assert_eq!(own_presences("Contact", &[&same_level]), [Presence::Forbidden, Presence::IfDemanded]);
}

#[test]
fn a_row_that_never_wins_is_dropped_unless_a_kept_row_needs_it() {
    assert_eq!(kept_members(&["| \"a\"", "| without(\"a\")", "| \"a\""]), [2]);
    assert_eq!(kept_members(&["| \"a\"", "A1 | without(\"a\")", "A1 | removed(\"a\")"]), [0, 2]);
}

#[test]
fn a_member_replaces_the_inherited_one_only_if_it_asks_for_less() {
    assert_eq!(kept_members(&["| \"a\"", "| optional(\"a\")"]), [1]);
    assert_eq!(kept_members(&["| \"a\"", "| \"a\""]), [0, 1]);
    assert_eq!(kept_members(&["| optional(\"a\")", "| optional(\"a\")"]), [0, 1]);
}

#[test]
fn a_header_that_is_only_built_is_no_longer_required() {
    for derived in ["Subject | | build_only", "Subject | | build_only\n.value | | \"b\""] {
        with_levels(&["Subject | |", derived], |model, _| {
            let rows = rows_of(model, "Subject", false);
            assert!(matches!(rows[..], [row] if model.rows[row].is_build_only), "{rows:?} for {derived}");
        });
    }
}

#[test]
fn rows_that_exclude_each_other_have_no_order() {
    let rows = "Subject | |\n.value | override A1 | \"a\"\n.value | NOT A1 | \"b\"";
    assert!(with_levels(&[rows], |_, proofs| proofs.beaten_by.iter().all(Vec::is_empty)));
}

#[test]
fn a_condition_is_narrower_even_where_no_single_alternative_shows_it() {
    let rows = "Subject | |\n.value | A1 | \"a\"\n.value | A1 AND A2, A1 AND NOT A2, A3 | \"b\"";
    with_levels(&[rows], |model, proofs| {
        let [narrow, wide] = rows_of(model, "Subject", true)[..] else { panic!("both rows must be kept") };
        assert_eq!(proofs.beaten_by[wide], [narrow]);
    });
}
