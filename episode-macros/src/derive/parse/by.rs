//! The option `by`, on the enum or on a variant.

use syn::parse::ParseStream;
use syn::{Expr, Ident};

use super::list;
use crate::derive::ast::By;
use crate::errors::refuse;

pub fn parse(input: ParseStream, token: &Ident) -> syn::Result<By> {
    list::equals(input, token, "user")?;
    let (event, key) = match input.parse()? {
        Expr::Closure(closure) if closure.inputs.len() == 1 => {
            (closure.inputs.first().cloned(), *closure.body)
        }
        Expr::Closure(closure) => {
            return refuse(
                closure,
                "this closure takes just the event, as in `by = |event| event.user`",
            );
        }
        key => (None, key),
    };
    Ok(By { token: token.clone(), event, key })
}
