//! What follows the `;` in `[STEP; level > C, leak = T]`.

use proc_macro2::TokenStream;
use syn::parse::ParseStream;
use syn::{Ident, Token};

use super::limit::until_limit;
use super::window::Lengths;
use crate::errors::{NEEDS_TIME, refuse};
use crate::model::{Bucket, TallyKind, Window};

syn::custom_keyword!(level);
syn::custom_keyword!(leak);

pub fn is_next(input: ParseStream) -> bool {
    input.peek(level) || input.peek(leak)
}

pub fn parse(input: ParseStream, lengths: &mut Lengths) -> syn::Result<Bucket> {
    let (word, whole): (Ident, TokenStream) = (input.fork().parse()?, input.parse()?);
    if let Some(Window::Events(_)) = lengths.window {
        return refuse(word, format_args!("a bucket {NEEDS_TIME}"));
    }
    let Ok([capacity, leak]) = syn::parse::Parser::parse2(parts, whole.clone()) else {
        let example = lengths.example();
        return refuse(
            whole,
            format_args!(
                "write a bucket as in `level > 5, leak = {example}`: how much it holds, and the \
                 time in which its level falls by one"
            ),
        );
    };
    Ok(Bucket {
        capacity: lengths.threshold(&capacity, TallyKind::Count)?,
        leak: lengths.leak(&leak)?,
    })
}

fn parts(input: ParseStream) -> syn::Result<[TokenStream; 2]> {
    let value = || match until_limit(input)? {
        tokens if tokens.is_empty() => Err(input.error("")),
        tokens => Ok(tokens),
    };
    input.parse::<level>()?;
    if input.peek(Token![>=]) {
        return Err(input.error(""));
    }
    input.parse::<Token![>]>()?;
    let capacity = value()?;
    input.parse::<Token![,]>()?;
    input.parse::<leak>()?;
    input.parse::<Token![=]>()?;
    let leak = value()?;
    input.parse::<Option<Token![,]>>()?;
    Ok([capacity, leak])
}
