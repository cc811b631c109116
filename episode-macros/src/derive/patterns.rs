//! Walking the user's patterns.

use proc_macro2::TokenTree;
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{Ident, Pat};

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

/// Whether it may have a `|` at any depth.
pub fn has_alternatives(pattern: &Pat) -> bool {
    matches!(pattern, Pat::Or(_) | Pat::Macro(_))
        || children(&mut pattern.clone()).into_iter().any(|child| has_alternatives(child))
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

pub fn is_capitalised(name: &Ident) -> bool {
    name.unraw().to_string().trim_start_matches('_').starts_with(char::is_uppercase)
}

/// The names that a pattern binds. `None` if a macro in it may bind others.
pub fn bindings(pattern: &Pat) -> Option<Vec<Ident>> {
    fn gather(pattern: &mut Pat, found: &mut Vec<Ident>) -> Option<()> {
        match pattern {
            Pat::Macro(_) => return None,
            Pat::Ident(binding) => found.push(binding.ident.clone()),
            _ => {}
        }
        children(pattern).into_iter().try_for_each(|child| gather(child, found))
    }
    let mut found = Vec::new();
    gather(&mut pattern.clone(), &mut found).map(|()| found)
}

/// Those of the names that could not be constants: `name @ ..`, and `{ name }`.
pub fn sure_bindings(pattern: &Pat) -> Vec<Ident> {
    let mut pattern = pattern.clone();
    let mut found = match &pattern {
        Pat::Ident(binding) if binding.subpat.is_some() => vec![binding.ident.clone()],
        Pat::Struct(record) => {
            let short = record.fields.iter().filter(|field| field.colon_token.is_none());
            short.flat_map(|field| bindings(&field.pat)).flatten().collect()
        }
        _ => Vec::new(),
    };
    found.extend(children(&mut pattern).into_iter().flat_map(|child| sure_bindings(child)));
    found
}
