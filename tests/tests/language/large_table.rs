//! A table of 128 conditions and over 500 rows compiles and gives the right verdicts.

use sip_template::{Verdict, sip_template, when};

/// One exclusive row for each pair of an A and a B, and one for each link of a chain of implications.
macro_rules! large {
    ([$($a:ident)*] [$b:ident $($later:ident)*] [$($earlier:ident)*] $chain:tt $($rows:tt)*) => {
        large!([$($a)*] [$($later)*] [$($earlier)* $b] $chain $($rows)* $(| .value | $a AND $b | "right" | | |)*);
    };
    ([$($a:ident)*] [] [$($b:ident)*] [$($narrow:ident > $wide:ident)*] $($rows:tt)*) => {
        sip_template! {
            template Large {
                check_only,
                conditions {
                    $($a,)* $($b,)* C0, $($narrow,)*
                    exactly_one($($a),*), exactly_one($($b),*), $($narrow implies $wide,)*
                }
                | Subject | | | | |
                $($rows)*
                | Priority | | | | |
                $(| .value | $narrow | "right" | | |)*
            }
        }
    };
}

large! {
    [
        A0 A1 A2 A3 A4 A5 A6 A7 A8 A9 A10 A11 A12 A13 A14 A15 A16 A17 A18 A19 A20 A21 A22 A23 A24 A25 A26 A27 A28 A29
        A30 A31 A32 A33 A34 A35 A36 A37 A38 A39 A40 A41 A42 A43 A44 A45 A46 A47 A48 A49 A50 A51 A52 A53 A54 A55 A56
        A57 A58 A59 A60 A61 A62 A63
    ]
    [B0 B1 B2 B3 B4 B5 B6]
    []
    [
        C1>C0 C2>C1 C3>C2 C4>C3 C5>C4 C6>C5 C7>C6 C8>C7 C9>C8 C10>C9 C11>C10 C12>C11 C13>C12 C14>C13 C15>C14 C16>C15
        C17>C16 C18>C17 C19>C18 C20>C19 C21>C20 C22>C21 C23>C22 C24>C23 C25>C24 C26>C25 C27>C26 C28>C27 C29>C28
        C30>C29 C31>C30 C32>C31 C33>C32 C34>C33 C35>C34 C36>C35 C37>C36 C38>C37 C39>C38 C40>C39 C41>C40 C42>C41
        C43>C42 C44>C43 C45>C44 C46>C45 C47>C46 C48>C47 C49>C48 C50>C49 C51>C50 C52>C51 C53>C52 C54>C53 C55>C54
        C56>C55
    ]
}

const RIGHT: &str = "INFO sip:a.example SIP/2.0\r\nSubject: right\r\nPriority: right\r\n\r\n";

#[test]
fn just_the_row_of_the_selection_counts() {
    assert_eq!(Large::TABLE.conditions().count(), 128);
    assert!(Large::TABLE.rows().count() > 500);
    let wrong = RIGHT.replace("right", "wrong");
    for number in 0..64 * 7 {
        let [a, b, c] = [format!("A{}", number % 64), format!("B{}", number / 64), format!("C{}", 1 + number % 56)];
        let case = Large::TABLE.select([a.as_str(), &b, &c]).unwrap();
        assert_eq!(case.report(RIGHT).verdict(), Verdict::Pass);
        let failed: Vec<_> = case.report(&wrong).findings().map(|it| it.row().condition().unwrap()).collect();
        assert_eq!(failed, [format!("{a} AND {b}"), c]);
    }
}

#[test]
fn a_selection_is_completed_along_the_whole_chain() {
    let case = when!(Large: A63, B6, C56);
    assert!(format!("{case:?}").contains("[A63, B6, C0, C1, C2,"), "{case:?}");
    let error = Large::select(&[Large::A0, Large::C56]).unwrap_err().to_string();
    assert!(error.starts_with("Large needs one more choice: exactly one of B0, B1,"), "{error}");
}
