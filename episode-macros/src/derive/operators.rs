//! How `like` and `ilike` travel through the macro: as calls of methods that do not exist,
//! so that syn parses them, and binds them as it does any method call.

use proc_macro2::{Delimiter, Group, Ident, Punct, Spacing, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::{Expr, ExprMethodCall, LitStr, Path, Token};

/// `like` or `ilike`, and what follows it.
pub struct Operator {
    pub word: Ident,
    pub operand: TokenStream,
}

#[derive(Clone)]
pub enum Patterns {
    List(Vec<String>),
    Constant(Path),
}

impl Operator {
    pub fn folds(&self) -> bool {
        self.word == "ilike"
    }

    /// `None` if the operand is not of a form that gives patterns.
    pub fn patterns(&self) -> Option<Patterns> {
        let list = |input: syn::parse::ParseStream| {
            let content;
            syn::bracketed!(content in input);
            Punctuated::<LitStr, Token![,]>::parse_terminated(&content)
        };
        if let Ok(one) = syn::parse2::<LitStr>(self.operand.clone()) {
            Some(Patterns::List(vec![one.value()]))
        } else if let Ok(all) = list.parse2(self.operand.clone()) {
            Some(Patterns::List(all.iter().map(LitStr::value).collect()))
        } else {
            syn::parse2(self.operand.clone()).ok().map(Patterns::Constant)
        }
    }

    /// `.__like(operand)`
    pub fn as_call(&self) -> TokenStream {
        let method = Ident::new(&format!("__{}", self.word), self.word.span());
        self.call(&method, self.operand.clone())
    }

    /// A method call that stands where the operator does, for errors to point at.
    pub fn call(&self, method: &Ident, arguments: TokenStream) -> TokenStream {
        let (mut dot, mut arguments) =
            (Punct::new('.', Spacing::Alone), Group::new(Delimiter::Parenthesis, arguments));
        dot.set_span(self.word.span());
        arguments.set_span(
            self.operand.clone().into_iter().last().map_or(dot.span(), |last| last.span()),
        );
        quote!(#dot #method #arguments)
    }

    fn named(method: &Ident, operand: TokenStream) -> Option<Self> {
        let word = ["like", "ilike"].into_iter().find(|word| *method == format!("__{word}"))?;
        Some(Self { word: Ident::new(word, method.span()), operand })
    }

    /// The operator that a call stands for, and its subject.
    pub fn of(call: &ExprMethodCall) -> Option<(Self, &Expr)> {
        Some((Self::named(&call.method, call.args.to_token_stream())?, &call.receiver))
    }
}

/// Replaces each operator's call, from its dot on.
pub fn replace(tokens: TokenStream, with: &mut dyn FnMut(Operator) -> TokenStream) -> TokenStream {
    let mut done: Vec<TokenTree> = Vec::new();
    for token in tokens {
        let TokenTree::Group(group) = token else {
            done.push(token);
            continue;
        };
        if let [.., TokenTree::Punct(_), TokenTree::Ident(method)] = &done[..]
            && let Some(operator) = Operator::named(method, group.stream())
        {
            done.truncate(done.len() - 2);
            done.extend(with(operator));
        } else {
            done.push(regroup(&group, replace(group.stream(), with)));
        }
    }
    done.into_iter().collect()
}

/// The tokens as the user wrote them.
pub fn as_written(tokens: impl ToTokens) -> TokenStream {
    replace(tokens.to_token_stream(), &mut |Operator { word, operand }| quote!(#word #operand))
}

/// A group like `old`, around other tokens.
pub fn regroup(old: &Group, tokens: TokenStream) -> TokenTree {
    let mut new = Group::new(old.delimiter(), tokens);
    new.set_span(old.span());
    new.into()
}
