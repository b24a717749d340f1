//! The macro.
#[proc_macro]
pub fn expand(i: proc_macro::TokenStream) -> proc_macro::TokenStream {
    i
}
