//! The conditions that a message would keep as well.

use sip_template::{sip_template, when};
use sip_templates_3gpp::MoInvite;

sip_template! {
    template Claims {
        check_only,
        conditions {
            A1 as Timers,
            A2 as Audio,
            A3 as Lte,
            A4 as Named,
            A5 as Idle,
            A6 as Legacy,
            at_most_one(A1, A6),
        }
        inputs { name: Text }

        | Supported    |           |          | | |
        |  .option-tag | A1, A6    | "timer"  | | |
        |              | A2 AND A3 | "audio"  | | |
        | Subject      | A4        | name     | | |
        | Max-Forwards |           | 70       | | |
    }
}

fn ids(conditions: impl Iterator<Item = (&'static str, &'static str)>) -> Vec<&'static str> {
    conditions.map(|(id, _)| id).collect()
}

fn invite(headers: &str) -> String {
    format!("INVITE sip:bob@example.org SIP/2.0\r\n{headers}\r\n\r\n")
}

#[test]
fn a_condition_is_kept_only_if_its_own_rows_hold() {
    assert_eq!(ids(Claims::new().also_keeps(&invite("Supported: timer"))), ["A1", "A6"]);
    assert_eq!(ids(Claims::new().also_keeps(&invite("Supported: audio"))), ["A2", "A3"]);
    assert_eq!(ids(when!(Claims: Lte).also_keeps(&invite("Supported: audio"))), ["A2"]);
    assert!(ids(Claims::new().also_keeps(&invite("Supported: path"))).is_empty());
    assert!(ids(Claims::new().also_keeps("nonsense")).is_empty());
}

#[test]
fn neither_an_illegal_condition_nor_an_unchecked_one_is_kept() {
    let message = invite("Supported: timer\r\nSubject: lunch");
    assert!(ids(when!(Claims: Timers).also_keeps(&message)).is_empty());
    assert_eq!(ids(when!(Claims: Timers).name("lunch").also_keeps(&message)), ["A4"]);
}

#[test]
fn forced_conditions_hold() {
    assert_eq!(ids(when!(MoInvite: EmergencyImsSecurity).conditions()), ["A1", "A4", "A7"]);
}
