//! What may follow a step's pattern and guard: `where`, `let`, `after` and `within`, in that order.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::parse::discouraged::Speculative;
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Expr, Ident, Token, Type};

use super::limit::{after, ends_step, least_gap, limit, starts_part, within};
use super::list;
use super::window::Lengths;
use crate::derive::ast::{Needs, Remembered, Step};
use crate::errors::{NEEDS_TIME, refuse};
use crate::model::Window;

#[rustfmt::skip]
const TYPES: [&str; 16] = [
    "u8", "u16", "u32", "u64", "usize", "i8", "i16", "i32", "i64", "isize", "f32", "f64", "bool", "char", "String", "IpAddr",
];
const MOST_IN_A_TUPLE: usize = 8;

/// Parses what stands before the next part. syn alone would take the first word of that part for
/// the end of an open range such as `1..`.
pub fn before_part<T>(
    input: ParseStream,
    parse: fn(ParseStream) -> syn::Result<T>,
) -> syn::Result<T> {
    let ahead = input.fork();
    let before = list::until(&ahead, |input| ends_step(input) || starts_part(input))?;
    match parse.parse2(before) {
        Ok(parsed) if starts_part(&ahead) => {
            input.advance_to(&ahead);
            Ok(parsed)
        }
        _ => parse(input),
    }
}

pub fn parse(
    input: ParseStream,
    step: &mut Step,
    lengths: &mut Lengths,
    needs: &mut Needs,
) -> syn::Result<()> {
    if starts_part(input) && !input.peek(within) {
        let word = Ident::parse_any(&input.fork())?;
        needs.alloc.get_or_insert(word.clone());
        if let Some(Window::Events(_)) = lengths.window {
            return refuse(&word, format_args!("`{word}` {NEEDS_TIME}"));
        }
    }
    if input.peek(Token![where]) {
        let word = Ident::parse_any(input)?;
        if ends_step(input) {
            return refuse(word, "`where` needs a condition, as in `where amount > earlier`");
        }
        step.condition = Some((before_part(input, Expr::parse)?, word));
    }
    step.remembered = input.peek(Token![let]).then(|| remembered(input)).transpose()?;
    step.after = input.peek(after).then(|| least_gap(input, lengths)).transpose()?;
    step.limit = input.peek(within).then(|| limit(input, lengths)).transpose()?;
    if starts_part(input) || input.peek(Token![if]) && step.relating().is_some() {
        return refuse(
            Ident::parse_any(input)?,
            "a step has each part once, in the order `PATTERN if .. where .. let .. after .. within ..`; \
             to remember several values, use a tuple",
        );
    }
    Ok(())
}

fn remembered(input: ParseStream) -> syn::Result<Remembered> {
    const FORM: &str = "write one name, its type and its value, as in `let earlier: u64 = *amount`";
    let word: Token![let] = input.parse()?;
    let head = |input: ParseStream| -> syn::Result<(Ident, Token![:], Type, Token![=])> {
        Ok((input.parse()?, input.parse()?, input.parse()?, input.parse()?))
    };
    let (name, colon, written, equals) = match head(input) {
        Ok(head) if !ends_step(input) => head,
        _ => return refuse(word, FORM),
    };
    let (kind, value) = (kind(&written, true)?, before_part(input, Expr::parse)?);
    Ok(Remembered { tokens: quote!(#word #name #colon #written #equals #value), name, kind, value })
}

/// The type under the runtime's names, so that the user's imports change nothing.
fn kind(written: &Type, may_be_tuple: bool) -> syn::Result<TokenStream> {
    match written {
        Type::Group(group) => return kind(&group.elem, may_be_tuple),
        Type::Tuple(tuple)
            if may_be_tuple && (1..=MOST_IN_A_TUPLE).contains(&tuple.elems.len()) =>
        {
            let parts = tuple
                .elems
                .iter()
                .map(|element| kind(element, false))
                .collect::<syn::Result<Vec<_>>>()?;
            return Ok(quote!((#(#parts,)*)));
        }
        Type::Path(path) if path.qself.is_none() => {
            if let Some(name) =
                path.path.get_ident().filter(|&name| TYPES.iter().any(|allowed| name == allowed))
            {
                return Ok(
                    quote_spanned!(name.span().resolved_at(Span::call_site())=> __rt::#name),
                );
            }
        }
        _ => {}
    }
    refuse(
        written,
        "a step can remember an integer of up to 64 bits, `f32`, `f64`, `bool`, `char`, `String`, `IpAddr`, \
         or a tuple of up to eight of these; spell the type just so, with no alias and no path",
    )
}
