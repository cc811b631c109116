//! Walking the user's patterns.

use proc_macro2::TokenTree;
use quote::ToTokens;
use syn::Pat;
use syn::ext::IdentExt;

/// The patterns directly inside one.
pub fn children(pattern: &mut Pat) -> Vec<&mut Pat> {
    match pattern {
        Pat::Ident(binding) => binding.subpat.iter_mut().map(|(_, inner)| &mut **inner).collect(),
        Pat::Or(or) => or.cases.iter_mut().collect(),
        Pat::Paren(paren) => vec![&mut paren.pat],
        Pat::Slice(slice) => slice.elems.iter_mut().collect(),
        Pat::Tuple(tuple) => tuple.elems.iter_mut().collect(),
        Pat::TupleStruct(tuple) => tuple.elems.iter_mut().collect(),
        Pat::Struct(record) => record.fields.iter_mut().map(|field| &mut *field.pat).collect(),
        _ => Vec::new(),
    }
}

/// The sides of a pattern's outermost `|`, or else the pattern itself.
pub fn alternatives(pattern: &Pat) -> Vec<&Pat> {
    match pattern {
        Pat::Or(or) => or.cases.iter().flat_map(alternatives).collect(),
        Pat::Paren(paren) => alternatives(&paren.pat),
        other => vec![other],
    }
}

/// Every name among some tokens, whatever it stands for.
pub fn names(tokens: impl ToTokens) -> Vec<String> {
    let in_token = |token| match token {
        TokenTree::Group(group) => names(group.stream()),
        TokenTree::Ident(name) if name != "_" => vec![name.unraw().to_string()],
        _ => Vec::new(),
    };
    tokens.to_token_stream().into_iter().flat_map(in_token).collect()
}
