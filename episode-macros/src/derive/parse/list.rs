//! The comma-separated lists inside both attributes.

use proc_macro2::{TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::parse::discouraged::Speculative;
use syn::{Attribute, ExprPath, Ident, Meta, MetaList, Token};

use super::{like, precedence};
use crate::derive::ast::Needs;
use crate::errors::{Errors, nearest, refuse};

/// Runs `item` on each entry. After a mistake it resumes at the next comma.
pub fn for_each(
    attribute: &Attribute,
    example: &str,
    needs: &mut Needs,
    errors: &mut Errors,
    mut item: impl FnMut(ParseStream, &mut Needs, &mut Errors) -> syn::Result<()>,
) {
    let Meta::List(list) = &attribute.meta else {
        return errors.at(&attribute.meta, format_args!("expected a list, as in `{example}`"));
    };
    let tokens = like::mark(precedence::make_visible(list.tokens.clone()), &mut needs.text, errors);
    let list = MetaList { tokens, ..list.clone() };
    let parsed = list.parse_args_with(|input: ParseStream| {
        while !input.is_empty() {
            let ahead = input.fork();
            match item(&ahead, needs, errors).and_then(|()| expect_end(&ahead)) {
                Ok(()) => input.advance_to(&ahead),
                Err(error) => {
                    errors.0.push(error);
                    // What was read may hold a comma, as `|a, b| a` does.
                    while input.cursor() < ahead.cursor() {
                        input.parse::<TokenTree>()?;
                    }
                    rest_of_item(input)?;
                }
            }
            input.parse::<Option<Token![,]>>()?;
        }
        Ok(())
    });
    errors.keep(parsed);
}

pub fn at_end(input: ParseStream) -> bool {
    input.is_empty() || input.peek(Token![,])
}

fn expect_end(input: ParseStream) -> syn::Result<()> {
    if at_end(input) { Ok(()) } else { Err(input.error("expected `,`")) }
}

/// Consumes the tokens up to the next comma.
pub fn rest_of_item(input: ParseStream) -> syn::Result<TokenStream> {
    until(input, at_end)
}

/// A path is taken whole, since its generic arguments may hold commas.
pub fn until(input: ParseStream, is_end: impl Fn(ParseStream) -> bool) -> syn::Result<TokenStream> {
    let mut tokens = TokenStream::new();
    while !is_end(input) {
        let path = input.fork();
        let is_path =
            (tokens.is_empty() || input.peek(Ident::peek_any)) && path.parse::<ExprPath>().is_ok();
        tokens.extend([input.parse::<TokenTree>()?]);
        while is_path && !input.is_empty() && input.cursor() < path.cursor() {
            tokens.extend([input.parse::<TokenTree>()?]);
        }
    }
    Ok(tokens)
}

/// The option names of one attribute, and which of them were given.
pub struct Names {
    known: &'static [&'static str],
    given: Vec<(&'static str, Ident)>,
}

impl Names {
    pub fn new(known: &'static [&'static str]) -> Self {
        Self { known, given: Vec::new() }
    }

    /// Reads an option's name. A near miss is reported and then read as meant,
    /// so that the option is not reported missing as well.
    pub fn read(
        &mut self,
        input: ParseStream,
        errors: &mut Errors,
    ) -> syn::Result<(&'static str, Ident)> {
        let expected = || format!("`{}`", self.known.join("`, `"));
        let token = Ident::parse_any(input).map_err(|error| {
            syn::Error::new(error.span(), format!("expected one of {}", expected()))
        })?;
        let written = token.unraw().to_string();
        let Some(name) = nearest(&written, self.known.iter().copied()) else {
            return refuse(
                token,
                format_args!("unknown option `{written}`; expected one of {}", expected()),
            );
        };
        if name != written {
            let message = format!("unknown option `{written}`; did you mean `{name}`?");
            if self.get(name).is_some() {
                return refuse(token, message);
            }
            errors.at(&token, message);
        } else if self.get(name).is_some() {
            return refuse(token, format_args!("`{name}` is given twice; remove one"));
        }
        self.given.push((name, token.clone()));
        Ok((name, token))
    }

    pub fn get(&self, name: &str) -> Option<&Ident> {
        self.given.iter().find(|(given, _)| *given == name).map(|(_, token)| token)
    }

    pub fn given(&self) -> impl Iterator<Item = &(&'static str, Ident)> {
        self.given.iter()
    }

    pub fn is_empty(&self) -> bool {
        self.given.is_empty()
    }
}

/// Consumes the `=` after the option `name`, and makes sure that a value follows.
pub fn equals(input: ParseStream, name: &Ident, example: &str) -> syn::Result<()> {
    if input.parse::<Option<Token![=]>>()?.is_none() || at_end(input) {
        return refuse(name, format_args!("`{name}` needs a value, as in `{name} = {example}`"));
    }
    Ok(())
}
