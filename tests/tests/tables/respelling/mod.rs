//! A message that is spelled in another way gets the same verdict and the same rows, whether it passes or fails.

mod spellings;

use std::collections::BTreeSet;

use sip_template::suite::Spelling;
use sip_template_tests::printed::wire;
use sip_template_tests::rounds;

use crate::cases;
use crate::draws::{self, World};
use crate::suite::{Case, assert_none};

/// Checks one respelling of a hand-written case. The messages before it are respelled too, each in its own way.
fn fault(case: &Case, seed: u64, spellings: &[Spelling]) -> Option<String> {
    let is_ipv6 = spellings == [Spelling::Ipv6] || fastrand::Rng::with_seed(!seed).bool();
    let mut sample = if is_ipv6 { case.sample.over_ipv6() } else { case.sample.clone() };
    let respell = |seed, text: &str| Spelling::mix(spellings, seed, &wire(text)).unwrap_or_else(|_| wire(text));
    // A sample holds text, so an earlier message with an MSD stays as it is.
    for text in sample.request.iter_mut().chain(&mut sample.earlier) {
        *text = String::from_utf8(respell(!seed, text)).map_or(text.clone(), |it| it.replace("\r\n", "\n"));
    }
    let message = respell(seed, &sample.text);
    let result = sample.with_case(|table| sample.compare(&table.report(&message), &case.expected));
    result.err().map(|fault| format!("{}, {spellings:?}, seed {seed}: {fault}", case.origin))
}

#[test]
fn many_spellings_at_once_change_no_report() {
    let mut random = fastrand::Rng::with_seed(1);
    let faults = cases::all().into_iter().step_by(5 / rounds(5)).filter_map(|case| {
        let spellings: Vec<_> = Spelling::ALL.iter().copied().filter(|_| random.u8(..5) == 0).collect();
        fault(&case, random.u64(..), &spellings)
    });
    assert_none(&faults.collect::<Vec<_>>());
}

/// Where the test above fails, this one tells which spelling is to blame.
#[test]
fn one_spelling_at_a_time_changes_no_report() {
    let cases = cases::all();
    let mut random = fastrand::Rng::with_seed(1);
    let draws = Spelling::ALL.iter().flat_map(|spelling| vec![*spelling; rounds(40)]);
    let faults = draws.filter_map(|spelling| fault(&cases[random.usize(..cases.len())], random.u64(..), &[spelling]));
    assert_none(&faults.collect::<Vec<_>>());
}

#[test]
fn each_respelling_of_every_table_passes() {
    let (worlds, mut faults, mut used) = (World::both(), Vec::new(), BTreeSet::<Spelling>::new());
    for table in draws::tables() {
        for ((case, built), seed) in draws::some(table, &worlds).iter().zip(0..) {
            let respellings = case.respellings_of(built).unwrap().mixtures([seed]);
            // Only a copy is held to its bytes.
            let withheld = respellings.withheld().iter().filter(|_| !table.name().starts_with("Forwarded"));
            faults.extend(withheld.map(|withheld| format!("{case:?} withholds {withheld}")));
            for respelling in &respellings {
                let text = String::from_utf8_lossy(respelling.message());
                let report = case.strict().check(respelling).err();
                faults.extend(report.map(|report| format!("{case:?}: {respelling}\n{report}\n{text}")));
                assert_ne!(respelling.message(), built, "{respelling}");
                used.extend(respelling.spellings());
            }
        }
    }
    assert_none(&faults);
    assert!(used.len() > 25, "only {used:?} changed a message");
}
