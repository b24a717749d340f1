//! Every value form, fact and capture of the language, in small templates: what it writes, accepts and refuses.

#[path = "forms/addresses.rs"]
mod addresses;
#[path = "forms/bodies.rs"]
mod bodies;
#[path = "forms/captures.rs"]
mod captures;
#[path = "forms/exchange.rs"]
mod exchange;
#[path = "forms/headers.rs"]
mod headers;
#[path = "forms/own_types.rs"]
mod own_types;
mod probe;
#[path = "forms/short_cuts.rs"]
mod short_cuts;
#[path = "forms/values.rs"]
mod values;

#[test]
fn a_selection_coerces_to_its_case() {
    fn name<const N: usize>(case: &sip_template::Case<'_, N>) -> &'static str {
        case.table().name()
    }
    assert_eq!(name(&sip_template::when!(probe::Probe)), "Probe");
}
