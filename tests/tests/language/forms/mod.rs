//! Every value form, fact and capture of the language, in small templates: what it writes, accepts and refuses.

mod addresses;
mod bodies;
mod captures;
mod exchange;
mod headers;
mod own_types;
mod short_cuts;
mod values;

#[test]
fn a_selection_coerces_to_its_case() {
    fn name<const N: usize>(case: &sip_template::Case<'_, N>) -> &'static str {
        case.table().name()
    }
    assert_eq!(name(&sip_template::when!(crate::probe::Probe)), "Probe");
}
