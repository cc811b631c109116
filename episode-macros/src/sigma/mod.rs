//! The front end of `#[sigma]`: options → files → read → select → lower → emit.

mod emit;
mod fault;
mod files;
mod lower;
mod options;
mod pipeline;
mod read;
mod select;
#[cfg(test)]
mod tests;

use proc_macro2::TokenStream;
use syn::ItemEnum;

use self::select::Selection;
use crate::errors::Errors;

pub fn expand(attribute: TokenStream, item: TokenStream) -> TokenStream {
    let Ok(item) = syn::parse2::<ItemEnum>(item.clone()) else {
        let error =
            syn::Error::new_spanned(&item, "`sigma` goes on an empty enum, as in `enum Threat {}`");
        return [item, error.into_compile_error()].into_iter().collect();
    };
    let mut errors = Errors::default();
    let options = options::parse(attribute, &item, &mut errors);
    // After a mistake there is still an enum, with the rules that could be taken, so that the
    // code which uses it adds no errors of its own.
    let files = errors.0.is_empty().then(|| errors.keep(files::find(&options))).flatten();
    let mut selection = files
        .as_ref()
        .map_or_else(Selection::default, |files| select::select(files, &options, &mut errors));
    let lowered =
        errors.keep(lower::lower(&selection, &options, &item.ident)).unwrap_or_else(|| {
            selection = Selection::default();
            lower::Lowered::empty(&item.ident)
        });
    let code = emit::emit(&item, &options, files.as_ref(), &selection, &lowered);
    errors.0.into_iter().map(syn::Error::into_compile_error).chain([code]).collect()
}
