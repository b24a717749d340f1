//! Runs the stages over each declaration.

use proc_macro2::TokenStream;

use crate::errors::Errors;
use crate::model::values::{self, Values};
use crate::model::{self, Model};
use crate::parse::{self, Declaration, Invocation};
use crate::prove::{self, Proofs};
use crate::{emit, lower};

pub fn compile(input: TokenStream) -> TokenStream {
    let errors = Errors::default();
    let Invocation { runtime, bases, has_broken_base, declarations } = parse::invocation(input, &errors);
    let mut output = emit::compile_errors(errors);
    for tokens in declarations {
        output.extend(compile_declaration(&runtime, &bases, has_broken_base, tokens));
    }
    output
}

fn compile_declaration(
    runtime: &TokenStream,
    bases: &[TokenStream],
    has_broken_base: bool,
    tokens: TokenStream,
) -> TokenStream {
    let errors = Errors::default();
    let Some(own) = parse::declaration(tokens, &errors) else { return emit::compile_errors(errors) };
    if let Some(deferred) = emit::behind_cfg(runtime, &own) {
        return deferred;
    }
    if let Some(base) = own.base.as_ref().filter(|_| bases.is_empty()) {
        return emit::ask_base(runtime, base, &[], &own);
    }
    // A base has reported its own errors where it stands.
    let inherited = bases.iter().filter_map(|base| parse::declaration(base.clone(), &Errors::default()));
    let levels: Vec<Declaration> = inherited.chain([own]).collect();
    let own = &levels[levels.len() - 1];
    let count = |test: fn(&Declaration) -> bool| levels.iter().filter(|level| test(level)).count();
    let lacks_set = count(|level| level.is_input_set) < count(Declaration::uses_set);
    if let Some(set) = own.new_set.as_ref().filter(|_| lacks_set && !has_broken_base && !is_answer(&levels, own)) {
        return emit::ask_base(runtime, set, bases, own);
    }

    let (model, proofs, values) = analyse(&levels, has_broken_base, &errors);
    if has_broken_base && levels.len() > 1 {
        let inherited = Errors::default();
        analyse(&levels[..levels.len() - 1], true, &inherited);
        errors.forget(&inherited);
    }
    if !errors.is_empty() || has_broken_base {
        emit::stand_in(runtime, &model, &values, errors)
    } else if model.own().is_input_set {
        emit::input_set(runtime, &model, &values, lower::inputs(&model, &values))
    } else {
        let (table, plan) = (lower::table(&model, &values, &proofs), lower::plan(&model, &values, &proofs));
        emit::template(runtime, &model, &values, &table, plan.as_ref())
    }
}

/// The values are resolved between the two proofs, since the first drops the rows that can never count.
pub fn analyse<'d>(levels: &'d [Declaration], has_broken_base: bool, errors: &Errors) -> (Model<'d>, Proofs, Values) {
    let mut model = model::build(levels, has_broken_base, errors);
    let proofs = prove::precedence(&mut model, errors);
    let values = values::resolve(&model, errors);
    if !has_broken_base {
        prove::completeness(&model, &proofs, &values, errors);
    }
    (model, proofs, values)
}

/// Whether the levels have what `own` asked for with `uses`, be that a set of inputs or, by mistake, a template.
fn is_answer(levels: &[Declaration], own: &Declaration) -> bool {
    let is_template = |level: &&Declaration| !level.is_input_set;
    let is_root = |level: &&Declaration| level.base.as_ref().is_none_or(|base| !base.is_template);
    own.new_set.is_some() && levels.iter().filter(is_template).filter(is_root).count() > 1
}
