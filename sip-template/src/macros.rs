//! The macros that users call.

/// Declares a template, or a set of inputs that templates share.
///
/// A template becomes a type with a builder and a matcher, a constant for each condition, a setter for each input,
/// a struct of its captures and a rustdoc page. The compiler proves the table: no tie, no gap, no row that can never
/// apply and no literal that breaks its field's grammar.
///
/// [The language](crate::manual::language) is the reference, and [the guide](crate::manual::guide) shows it by tasks.
#[macro_export]
macro_rules! sip_template {
    ($($declaration:tt)*) => {
        $crate::__private::expand! { [$crate] $($declaration)* }
    };
}

/// A template under a constant selection of conditions: `when!(MoInvite: A7, A20)`.
///
/// Conditions go by their number or their name, and the selection is completed with all that the table's relations
/// force. One that breaks a relation or leaves a required choice open is a compile error. For a selection made at
/// run time, a template has `select`.
#[macro_export]
macro_rules! when {
    ($template:ty $(: $($condition:ident),* $(,)?)?) => {
        // As a tuple's field it is no block, and so `&when!(…)` coerces to `&Case`.
        ({
            #[allow(elided_lifetimes_in_paths)]
            const SELECTED: $crate::__private::Selected = $crate::__private::constant(
                <$template>::__complete(&[$($(<$template>::$condition),*)?]),
            );
            #[allow(elided_lifetimes_in_paths)]
            let case = <$template>::__new(SELECTED);
            case
        },).0
    };
}

/// Checks a message against a template and gives the captures, or panics with the report.
///
/// An inconclusive check panics too. Further arguments are formatted above the report.
#[macro_export]
macro_rules! assert_sip {
    ($template:expr, $message:expr $(,)?) => {
        match $template.check($message) {
            ::core::result::Result::Ok(captures) => captures,
            ::core::result::Result::Err(report) => ::core::panic!("{report:?}"),
        }
    };
    ($template:expr, $message:expr, $($context:tt)+) => {
        match $template.check($message) {
            ::core::result::Result::Ok(captures) => captures,
            ::core::result::Result::Err(report) => {
                ::core::panic!("{}\n{report:?}", ::core::format_args!($($context)+))
            }
        }
    };
}
