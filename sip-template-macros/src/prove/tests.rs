//! The prover against brute force.

mod edges;
mod generate;
mod oracle;
mod rules;

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use sip_template_syntax::logic::{self, Bits, FIRST_TABLE_FACT};
use sip_template_syntax::table::{Fact, Field, HeaderFact};

use self::generate::{About, Shape, Table};
use self::oracle::{Claim, Defect, Oracle, State, legal_selections};
use super::Proofs;
use crate::errors::Errors;
use crate::model::{Model, Presence};
use crate::parse::{self, Declaration};

fn declarations(table: &Table, errors: &Errors) -> Vec<Declaration> {
    let declare = |level| parse::declaration(table.text(level).parse().unwrap(), errors).unwrap();
    (0..table.relations.len()).map(declare).collect()
}

/// The defect that an error speaks of, with the selection that it names.
fn defect(message: &str) -> (Defect, u32) {
    let kinds = [
        ("this relation contradicts", Defect::Contradiction),
        ("can never apply", Defect::NeverApplies),
        ("can never win", Defect::NeverWins),
        ("ties with", Defect::Tie),
        ("inherited rows", Defect::Tie),
        ("no row gives Contact/addr-spec", Defect::Gap),
        ("has no other field", Defect::CrowdedStar),
    ];
    let (_, kind) = kinds.into_iter().find(|(words, _)| message.contains(words)).expect(message);
    let named = message.split_once(" under A").filter(|_| matches!(kind, Defect::Tie | Defect::Gap));
    let numbers = named.into_iter().flat_map(|(_, list)| list.split(", A")).map(|it| it[..1].parse::<u32>().unwrap());
    (kind, numbers.fold(0, |selection, number| selection | 1 << number))
}

/// The state as the matcher has it.
fn bits(model: &Model<'_>, state: &State) -> Bits {
    let holds = |fact: &Fact| match fact {
        Fact::Request(method) => state.request == Some(method),
        Fact::Body => state.body.is_some(),
        Fact::BodyOf(media_type) => state.body == Some(media_type),
        Fact::StatusFrom(least) => state.status >= *least,
        Fact::Has(HeaderFact { field: Some(Field::Parameter(_)), .. }) => state.call_info.1,
        Fact::Has(fact) => state.call_info.0 >= fact.count,
        Fact::Dialog => state.dialog.is_some(),
        Fact::Known(_) => state.dialog == Some(true),
        Fact::Given(_) => false,
    };
    let facts = model.conditions.facts.iter().zip(FIRST_TABLE_FACT..).filter(|(fact, _)| holds(fact)).map(|(_, it)| it);
    let start = Bits(state.selection.into(), 0).or(Bits::up_to_release(state.release));
    facts.chain([if state.is_udp { logic::UDP } else { logic::TCP }]).fold(start, |all, it| all.or(Bits::one(it)))
}

/// What is asked of the header, and the rows under it that count.
type Outcome = (Option<Claim>, BTreeSet<(usize, Claim)>);

fn proved_outcome(model: &Model<'_>, proofs: &Proofs, state: Bits) -> Outcome {
    let applies = |row: usize| proofs.applies[row].holds(state);
    let counts = |&row: &usize| applies(row) && !proofs.beaten_by[row].iter().any(|&beater| applies(beater));
    let (mut presences, mut fields) = (Vec::new(), BTreeSet::new());
    let rows = model.rows_where(&|row| ["Contact", "ipsec-3gpp"].contains(&model.nodes[row.node].name.as_str()));
    for row in rows.into_iter().filter(counts) {
        let row = &model.rows[row];
        if row.is_whole_copy && !row.has(&Field::Value) {
            continue;
        }
        let claim = match (row.is_negative(), row.allows_absence()) {
            (true, _) => Claim::Forbidden,
            (false, true) => Claim::Optional,
            (false, false) => Claim::Required,
        };
        match row.presence() {
            Some(Presence::IfDemanded) => presences.push(Claim::Nothing),
            Some(_) => presences.push(claim),
            None => drop(fields.insert((row.written.unwrap().reference.as_ref().unwrap().parse().unwrap(), claim))),
        }
    }
    settled(presences.into_iter().min(), fields)
}

fn expected_outcome(oracle: &Oracle<'_>, state: &State) -> Outcome {
    let (headers, fields): (Vec<_>, Vec<_>) =
        oracle.winners(state).into_iter().partition(|it| it.0.about == About::Header);
    let header = headers.iter().map(|&(row, claim)| if oracle.is_blank_header(row) { Claim::Nothing } else { claim });
    // A copied address is known by the header row before it.
    let fields = fields.iter().map(|(row, claim)| (row.id - usize::from(row.is_copied_address()), *claim));
    settled(header.min(), fields.collect())
}

/// A header with a blank condition is required just where a row under it that counts needs a value.
fn settled(header: Option<Claim>, fields: BTreeSet<(usize, Claim)>) -> Outcome {
    let is_demanded = fields.iter().any(|(_, claim)| *claim == Claim::Required);
    (header.map(|claim| if claim == Claim::Nothing && is_demanded { Claim::Required } else { claim }), fields)
}

/// Holds the prover against the oracle, and returns the defects that it found.
fn compare(table: &Table) -> BTreeSet<Defect> {
    let text: String = (0..table.relations.len()).map(|level| table.text(level)).collect();
    let (errors, oracle) = (Errors::default(), Oracle::new(table));
    let levels = declarations(table, &errors);
    let (model, proofs, _) = crate::driver::analyse(&levels, false, &errors);
    let (messages, expected) = (errors.messages(), oracle.defects());
    let found: BTreeSet<_> = messages.iter().map(|message| defect(message)).collect();
    assert_eq!(found.is_empty(), expected.is_empty(), "{messages:#?} against {expected:?} for\n{text}");
    let contradiction = (Defect::Contradiction, 0);
    if expected.contains(&contradiction) {
        assert!(found.contains(&contradiction), "{messages:#?} for\n{text}");
        return BTreeSet::from([Defect::Contradiction]);
    }
    assert!(found.is_subset(&expected), "{messages:#?} against {expected:?} for\n{text}");
    for state in oracle.states.iter().filter(|_| found.is_empty()) {
        let proved = proved_outcome(&model, &proofs, bits(&model, state));
        assert_eq!(proved, expected_outcome(&oracle, state), "in {state:?} for\n{text}");
    }
    found.into_iter().map(|(kind, _)| kind).collect()
}

#[test]
fn defects_and_winners_are_those_of_brute_force() {
    const LEVELS: usize = 3;
    let mut seen: BTreeMap<(usize, Option<Defect>), usize> = BTreeMap::new();
    let mut sound_shapes = BTreeMap::new();
    for seed in 0..std::env::var("PROVER_SEEDS").map_or(150, |count| count.parse().unwrap()) {
        let rng = &mut Rng::with_seed(seed);
        let conditions = rng.usize(3..=5);
        let mut sound = Table::new(rng, conditions);
        while sound.relations.len() < LEVELS {
            let table = sound.with_level(rng);
            let (level, defects) = (sound.relations.len(), compare(&table));
            defects.iter().for_each(|&defect| *seen.entry((level, Some(defect))).or_default() += 1);
            if defects.is_empty() {
                *seen.entry((level, None)).or_default() += 1;
                table.rows.iter().for_each(|row| *sound_shapes.entry(row.shape).or_insert(0) += 1);
                sound = table;
            }
        }
    }
    println!("tables by level and defect: {seen:?}");
    for level in 0..LEVELS {
        for defect in [Defect::NeverApplies, Defect::NeverWins, Defect::Tie, Defect::Gap] {
            assert!(seen.get(&(level, Some(defect))) >= Some(&10), "too few of {defect:?} at level {level}: {seen:?}");
        }
    }
    assert!(seen.contains_key(&(0, Some(Defect::CrowdedStar))), "no crowded star: {seen:?}");
    for shape in [Shape::Star, Shape::Copy, Shape::Entries] {
        assert!(sound_shapes.get(&shape) >= Some(&10), "too few rows of {shape:?}: {sound_shapes:?}");
    }
    assert!(seen.get(&(0, Some(Defect::Contradiction))) >= Some(&10), "too few contradictions: {seen:?}");
}

#[test]
fn a_selection_is_completed_with_just_what_every_legal_one_around_it_has() {
    let (mut grown, mut open, mut broken) = (0, 0, 0);
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let mut table = Table::new(rng, 7);
        table.relations = vec![(0..rng.usize(1..8)).map(|_| table.relation(rng)).collect()];
        let (errors, text) = (Errors::default(), table.text(0));
        let levels = declarations(&table, &errors);
        let model = crate::model::build(&levels, false, &errors);
        let legal = legal_selections(7, table.relations[0].iter());
        assert_eq!(errors.is_empty(), legal.iter().fold(0, |all, it| all | it) == 127, "{text}");
        let rules: Vec<_> = model.conditions.relations.iter().flat_map(|relation| relation.rules.clone()).collect();
        for given in (0..128).filter(|_| errors.is_empty()) {
            let forced = legal.iter().copied().filter(|it| it & given == given).reduce(|all, it| all & it);
            let expected = forced.filter(|forced| legal.contains(forced)).ok_or(forced.is_some());
            let completed = logic::complete(&rules, Bits(given.into(), 0));
            assert_eq!(completed.map(|all| all.0 as u32).map_err(|it| it.is_open), expected, "{given:b} in {text}");
            match expected {
                Ok(all) => grown += usize::from(all != given),
                Err(true) => open += 1,
                Err(false) => broken += 1,
            }
        }
    }
    assert!(grown.min(open).min(broken) > 500, "{grown} grown, {open} open, {broken} broken");
}
