//! Finds the operators `like` and `ilike` among Rust's tokens.
//!
//! Neither is a keyword, so each is an operator only where a name would not be valid Rust.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};

use crate::derive::operators::{Operator, regroup};
use crate::errors::Errors;

/// Writes each operator as the call that [`Operator`] describes, and notes the first in `used`.
pub fn mark(tokens: TokenStream, used: &mut Option<Ident>, errors: &mut Errors) -> TokenStream {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let (mut marked, mut place) = (TokenStream::new(), 0);
    while let (before, [token, after @ ..]) = tokens.split_at(place) {
        place += 1;
        match token {
            TokenTree::Group(group) if !is_opaque(before) => {
                marked.extend([regroup(group, mark(group.stream(), used, errors))]);
            }
            TokenTree::Ident(word) if word == "like" || word == "ilike" => {
                let has_subject = has_subject(before, after);
                if !has_subject && !matches!(after.first(), Some(TokenTree::Literal(_))) {
                    word.to_tokens(&mut marked);
                    continue;
                }
                let len = operand_len(after);
                place += len;
                used.get_or_insert_with(|| word.clone());
                let operand = after[..len].iter().cloned().collect();
                let operator = Operator { word: word.clone(), operand };
                if has_subject {
                    marked.extend(checked(operator, errors).as_call());
                } else {
                    errors.at(
                        word,
                        format_args!("`{word}` needs text on its left, as in `name {word} \"a*\"`"),
                    );
                    marked.extend(quote!(false));
                }
            }
            other => other.to_tokens(&mut marked),
        }
    }
    marked
}

/// After a mistake, an empty list stands in for the operand.
fn checked(operator: Operator, errors: &mut Errors) -> Operator {
    if operator.patterns().is_some() {
        return operator;
    }
    let Operator { word, operand } = operator;
    errors.at(
        if operand.is_empty() { word.to_token_stream() } else { operand },
        format_args!(
            "`{word}` needs patterns on its right: a string such as `\"a*\"`, strings in brackets, \
             or the name of a constant `&[&str]`"
        ),
    );
    Operator { word, operand: quote!([]) }
}

fn is_mark(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == mark)
}

/// Whether an expression can end with this word.
fn is_name(token: &TokenTree) -> bool {
    let TokenTree::Ident(word) = token else { return false };
    ["self", "Self", "crate", "super", "$crate", "true", "false", "await"]
        .iter()
        .any(|keyword| word == keyword)
        || syn::parse2::<Ident>(word.to_token_stream()).is_ok()
}

/// Whether the group that follows belongs to a macro or an attribute.
fn is_opaque(before: &[TokenTree]) -> bool {
    match before {
        [.., TokenTree::Ident(word), bang, _] if word == "macro_rules" => is_mark(bang, '!'),
        [.., name, bang] if is_mark(bang, '!') => is_name(name) || is_mark(name, '#'),
        [.., last] => is_mark(last, '#'),
        [] => false,
    }
}

/// Whether an expression ends just before the word.
fn has_subject(before: &[TokenTree], after: &[TokenTree]) -> bool {
    let [earlier @ .., last] = before else { return false };
    // No name is ever followed by these, which settles the doubtful cases.
    let next_is_a_value =
        after.first().is_some_and(|next| is_name(next) || matches!(next, TokenTree::Literal(_)));
    match (earlier.last(), last) {
        (Some(TokenTree::Ident(word)), TokenTree::Group(_)) if word == "pub" => false,
        // An attribute, or a label.
        (Some(mark), _) if is_mark(mark, '#') || is_mark(mark, '\'') => false,
        // A statement may end with a block, and a macro may have forwarded anything.
        (_, TokenTree::Group(group)) => match group.delimiter() {
            Delimiter::Brace => next_is_a_value,
            Delimiter::None => syn::parse2::<syn::Expr>(group.stream()).is_ok(),
            Delimiter::Parenthesis | Delimiter::Bracket => true,
        },
        // These words are no keywords, and a constant or a type that is named `like` may follow them.
        (_, TokenTree::Ident(word))
            if ["after", "within", "union"].iter().any(|known| word == known) =>
        {
            next_is_a_value
                || matches!(after.first(), Some(TokenTree::Group(next)) if next.delimiter() != Delimiter::Brace)
        }
        (_, TokenTree::Ident(_)) => is_name(last),
        (_, TokenTree::Literal(_)) => true,
        (_, TokenTree::Punct(_)) => is_mark(last, '?'),
    }
}

/// How many tokens the operand takes. A wrong one is taken whole too, for its error to cover.
fn operand_len(tokens: &[TokenTree]) -> usize {
    let (mut len, mut wants_value, mut open_angles) = (0, true, 0);
    for token in tokens {
        open_angles += i32::from(is_mark(token, '<') && (wants_value || open_angles > 0));
        wants_value = match token {
            _ if open_angles > 0 => {
                open_angles -= i32::from(is_mark(token, '>') && !is_mark(&tokens[len - 1], '-'));
                false
            }
            TokenTree::Ident(word) if word == "within" => break,
            TokenTree::Punct(mark) => match mark.as_char() {
                ':' | '.' => true,
                '&' if len == 0 && !tokens.get(1).is_some_and(|next| is_mark(next, '&')) => true,
                '!' if matches!(tokens.get(len + 1), Some(TokenTree::Group(_))) => true,
                _ => break,
            },
            TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => break,
            TokenTree::Group(_) => false,
            _ if wants_value => false,
            _ => break,
        };
        len += 1;
    }
    len
}
