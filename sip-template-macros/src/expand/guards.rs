//! When each row counts, laid out so that the matcher tests 64 conjunctions at a time.

use proc_macro2::TokenStream;
use quote::quote;
use sip_template_syntax::logic::{Bits, Cube};

use crate::lower::ops::rows_tokens;
use crate::prove::Proofs;

pub(super) fn tokens(proofs: &Proofs) -> TokenStream {
    let (mut always, mut cubes, mut contests) = (Vec::new(), Vec::new(), Vec::new());
    for row in 0..proofs.applies.len() {
        if proofs.solver.find(&[], &[&proofs.applies[row]]).is_none() {
            always.push(row);
        } else {
            cubes.extend(proofs.applies[row].cubes().iter().map(|cube| (row as u16, *cube)));
        }
        if !proofs.beaten_by[row].is_empty() {
            let (beaters, row) = (rows_tokens(&proofs.beaten_by[row]), row as u16);
            contests.push(quote!((#row, #beaters)));
        }
    }
    let (always, blocks) = (rows_tokens(&always), cubes.chunks(64).map(block));
    quote!(__p::Guards { always: #always, blocks: &[#(#blocks),*], contests: &[#(#contests),*] })
}

fn block(cubes: &[(u16, Cube)]) -> TokenStream {
    let cubes_where = |test: &dyn Fn(&Cube) -> bool| {
        cubes.iter().rev().fold(0u64, |bits, (_, cube)| bits << 1 | u64::from(test(cube)))
    };
    let tests = cubes.iter().fold(Bits::NONE, |all, (_, cube)| all.or(cube.variables())).iter().map(|variable| {
        let one = Bits::one(variable);
        let (if_false, if_true) = (cubes_where(&|cube| !cube.yes.meets(one)), cubes_where(&|cube| !cube.no.meets(one)));
        let variable = variable as u8;
        quote!((#variable, [#if_false, #if_true]))
    });
    let rows = cubes.iter().map(|(row, _)| row);
    quote!(__p::Block { tests: &[#(#tests),*], rows: &[#(#rows),*] })
}
