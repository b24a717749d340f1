//! When each row counts, laid out so that the matcher tests 64 conjunctions at a time.

use sip_template_syntax::logic::{Bits, Cube};
use sip_template_syntax::table::{Block, Guards};

use super::row_set;
use crate::keep::keep_all;
use crate::model::RowId;
use crate::prove::Proofs;

pub(super) fn guards(proofs: &Proofs) -> Guards {
    let (mut always, mut contests) = (Vec::new(), Vec::new());
    let mut cubes: Vec<(Vec<RowId>, Cube)> = Vec::new();
    for row in 0..proofs.applies.len() {
        if proofs.solver.find(&[], &[&proofs.applies[row]]).is_none() {
            always.push(row);
        } else {
            for cube in proofs.applies[row].cubes() {
                match cubes.iter_mut().find(|(_, known)| known == cube) {
                    Some((rows, _)) => rows.push(row),
                    None => cubes.push((vec![row], *cube)),
                }
            }
        }
        if !proofs.beaten_by[row].is_empty() {
            contests.push((row as u16, row_set(&proofs.beaten_by[row])));
        }
    }
    Guards { always: row_set(&always), blocks: keep_all(cubes.chunks(64).map(block)), contests: keep_all(contests) }
}

fn block(cubes: &[(Vec<RowId>, Cube)]) -> Block {
    let cubes_where = |test: &dyn Fn(&Cube) -> bool| {
        cubes.iter().rev().fold(0u64, |bits, (_, cube)| bits << 1 | u64::from(test(cube)))
    };
    let tests = cubes.iter().fold(Bits::NONE, |all, (_, cube)| all.or(cube.variables())).iter().map(|variable| {
        let one = Bits::one(variable);
        let (if_false, if_true) = (cubes_where(&|cube| !cube.yes.meets(one)), cubes_where(&|cube| !cube.no.meets(one)));
        (variable as u8, [if_false, if_true])
    });
    Block { tests: keep_all(tests), rows: keep_all(cubes.iter().map(|(rows, _)| row_set(rows))) }
}
