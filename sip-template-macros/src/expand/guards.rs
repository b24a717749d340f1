//! When each row counts, laid out so that the matcher tests 64 conjunctions at a time.

use proc_macro2::TokenStream;
use quote::quote;
use sip_template_syntax::logic::{Bits, Cube};

use crate::lower::ops::rows_tokens;
use crate::model::RowId;
use crate::prove::Proofs;

pub(super) fn tokens(proofs: &Proofs) -> TokenStream {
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
            let (beaters, row) = (rows_tokens(&proofs.beaten_by[row]), row as u16);
            contests.push(quote!((#row, #beaters)));
        }
    }
    let (always, blocks) = (rows_tokens(&always), cubes.chunks(64).map(block));
    quote!(__p::Guards { always: #always, blocks: &[#(#blocks),*], contests: &[#(#contests),*] })
}

fn block(cubes: &[(Vec<RowId>, Cube)]) -> TokenStream {
    let cubes_where = |test: &dyn Fn(&Cube) -> bool| {
        cubes.iter().rev().fold(0u64, |bits, (_, cube)| bits << 1 | u64::from(test(cube)))
    };
    let tests = cubes.iter().fold(Bits::NONE, |all, (_, cube)| all.or(cube.variables())).iter().map(|variable| {
        let one = Bits::one(variable);
        let (if_false, if_true) = (cubes_where(&|cube| !cube.yes.meets(one)), cubes_where(&|cube| !cube.no.meets(one)));
        let variable = variable as u8;
        quote!((#variable, [#if_false, #if_true]))
    });
    let rows = cubes.iter().map(|(rows, _)| rows_tokens(rows));
    quote!(__p::Block { tests: &[#(#tests),*], rows: &[#(#rows),*] })
}
