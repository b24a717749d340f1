//! A message that is spelt in another way gets the same verdict and the same rows, whether it passes or fails.

mod respeller;

use crate::cases;
use crate::sample::Sample;
use crate::suite::{Case, assert_none};
use respeller::{Respeller, Way};

/// Checks one respelling of the case. The messages before it are respelt too, but keep the Content-IDs that it may
/// refer to.
fn fault(case: &Case, seed: u64, ways: &[Way]) -> Option<String> {
    let is_ipv6 = ways == [Way::Ipv6] || fastrand::Rng::with_seed(!seed).bool();
    let mut sample = if is_ipv6 { case.sample.over_ipv6() } else { case.sample.clone() };
    sample.text = Respeller::new(seed, ways).message(&sample.text);
    let keeping_ids: Vec<_> = ways.iter().copied().filter(|way| *way != Way::ContentIds).collect();
    let mut respeller = Respeller::new(!seed, &keeping_ids);
    sample.request.iter_mut().chain(&mut sample.earlier).for_each(|text| *text = respeller.message(text));
    let label = if ways.len() == 1 { format!("{:?}", ways[0]) } else { "all ways".into() };
    sample.check(&case.expected).err().map(|fault| format!("{}, {label}, seed {seed}: {fault}", case.origin))
}

#[test]
fn all_ways_at_once_change_no_report() {
    let cases = cases::all();
    let rounds = cases.iter().cycle().take(2 * cases.len()).zip(0..);
    assert_none(&rounds.filter_map(|(case, seed)| fault(case, seed, &Way::ALL)).collect::<Vec<_>>());
}

/// Where the test above fails, this one tells which way is to blame.
#[test]
fn one_way_at_a_time_changes_no_report() {
    let cases = cases::all();
    let mut random = fastrand::Rng::with_seed(1);
    let draws = Way::ALL.iter().flat_map(|way| [*way; 60]);
    let faults = draws.filter_map(|way| fault(&cases[random.usize(..cases.len())], random.u64(..), &[way]));
    assert_none(&faults.collect::<Vec<_>>());
}

#[test]
fn each_way_changes_a_message() {
    let Sample { text, .. } = cases::samples::ecall().over_ipv6();
    let respelt = |seed, ways: &[Way]| Respeller::new(seed, ways).message(&text);
    for way in Way::ALL {
        assert!((0..8).any(|seed| respelt(seed, &[way]) != respelt(seed, &[])), "{way:?} does nothing");
    }
}
