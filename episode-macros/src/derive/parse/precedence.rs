//! Keeps the precedence of expressions forwarded by `macro_rules!`.
//!
//! They arrive in invisible groups, which rustc ignores once a derive has
//! handled them: with `$sum` as `1 + 2`, the guard `n == $sum * 2` would test for 5.

use proc_macro2::{Delimiter, Group, Spacing, TokenStream, TokenTree};
use syn::parse::Parser;
use syn::{Expr, Pat};

use crate::derive::operators::regroup;

pub fn make_visible(tokens: TokenStream) -> TokenStream {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let visible = |(index, token): (usize, &TokenTree)| {
        let TokenTree::Group(group) = token else { return token.clone() };
        let inner = make_visible(group.stream());
        if group.delimiter() == Delimiter::None
            && needs_parentheses(&tokens[..index], &inner, tokens.get(index + 1))
        {
            return Group::new(Delimiter::Parenthesis, inner).into();
        }
        regroup(group, inner)
    };
    tokens.iter().enumerate().map(visible).collect()
}

fn needs_parentheses(before: &[TokenTree], inner: &TokenStream, next: Option<&TokenTree>) -> bool {
    let is = |token: &TokenTree, marks: &str| matches!(token, TokenTree::Punct(mark) if marks.contains(mark.as_char()));
    if before.last().is_none_or(|token| is(token, ",")) && next.is_none_or(|token| is(token, ",;"))
    {
        return false;
    }
    match syn::parse2(inner.clone()) {
        // Only a call, an index or a field binds tighter; and the negative bound
        // of a range pattern would not take parentheses.
        Ok(Expr::Unary(_) | Expr::Reference(_)) => match next {
            Some(TokenTree::Punct(mark)) => {
                matches!((mark.as_char(), mark.spacing()), ('.', Spacing::Alone) | ('?', _))
            }
            Some(TokenTree::Group(group)) => group.delimiter() != Delimiter::Brace,
            // `!name like "a*"` means "does not fit", forwarded or not.
            Some(TokenTree::Ident(word)) => {
                (word == "like" || word == "ilike") && !inner.to_string().starts_with('!')
            }
            _ => false,
        },
        Ok(Expr::Binary(_) | Expr::Cast(_) | Expr::Closure(_) | Expr::Range(_)) => true,
        _ => matches!(Pat::parse_multi_with_leading_vert.parse2(inner.clone()), Ok(Pat::Or(_))),
    }
}
