//! `like` and `ilike`: the scan of the indexed fields, and the guards that use its hits.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::Expr;

use crate::derive::operators::{self, Patterns};
use crate::derive::search::{Comparison, Condition, Field, Index, Scan, Text, few};
use crate::emit::{batched, number};

/// An expression whose operators each read their subject where they stand.
pub fn in_place(expression: &impl ToTokens) -> TokenStream {
    operators::replace(expression.to_token_stream(), &mut |operator| {
        let (folds, patterns) =
            (operator.folds(), operator.patterns().unwrap_or(Patterns::List(Vec::new())));
        let test = match few([&patterns]).as_deref() {
            Some([]) => quote!(false),
            Some(few) => {
                let each = few.iter().map(|pattern| one_pattern(pattern, folds));
                quote!(#(#each)||*)
            }
            None => {
                let clause = clause(0, folds, &patterns);
                quote!({
                    static __INDEX: __rt::Index = __rt::Index::new();
                    __INDEX.matches(const { &[#clause] }, __text)
                })
            }
        };
        operator.call(&Ident::new("__fits", operator.word.span()), quote!(|__text| #test))
    })
}

fn one_pattern(pattern: &str, folds: bool) -> TokenStream {
    let inner = pattern.trim_matches('*');
    let (function, pattern) = match (pattern.starts_with('*'), pattern.ends_with('*')) {
        _ if inner.contains(['*', '?', '[']) => (quote!(fits), pattern),
        (false, false) => (quote!(equals), inner),
        (false, true) => (quote!(starts_with), inner),
        (true, false) => (quote!(ends_with), inner),
        (true, true) => (quote!(contains), inner),
    };
    quote!(__rt::glob::#function(__text, #pattern, #folds))
}

fn clause(hit: usize, folds: bool, patterns: &Patterns) -> TokenStream {
    let (hit, patterns) = match patterns {
        Patterns::List(list) => (number(hit), quote!(&[#(#list),*])),
        Patterns::Constant(path) => (number(hit), quote!(#path)),
    };
    quote!(__rt::Clause { id: #hit, folds: #folds, patterns: #patterns })
}

pub fn has_hit(condition: &Condition, index: &Index) -> bool {
    match condition {
        Condition::Clause(clause, _) => index.hit_of[*clause].is_some(),
        Condition::All(sides) | Condition::Any(sides) => {
            sides.iter().any(|side| has_hit(side, index))
        }
        Condition::Not(inner) => has_hit(inner, index),
        Condition::Other(_) => false,
    }
}

/// A guard in which each indexed clause is a look at its bit.
pub fn with_hits(condition: &Condition, index: &Index) -> TokenStream {
    let operand = |side: &Condition| match (with_hits(side, index), side) {
        (plain, Condition::Clause(..) | Condition::Not(_)) => plain,
        (plain, Condition::Other(other)) if matches!(**other, Expr::Let(_)) => plain,
        (other, _) => quote!((#other)),
    };
    match condition {
        Condition::Clause(clause, call) => match index.hit_of[*clause].map(number) {
            Some(hit) => quote!(__rt::has(__hits, #hit)),
            None => in_place(call),
        },
        Condition::All(sides) => {
            let sides = sides.iter().map(operand);
            quote!(#(#sides)&&*)
        }
        Condition::Any(sides) => {
            let sides = sides.iter().map(operand);
            quote!(#(#sides)||*)
        }
        Condition::Not(inner) => {
            let inner = operand(inner);
            quote!(!#inner)
        }
        Condition::Other(other) => in_place(other),
    }
}

/// `Tester::__scan`.
pub fn scan(text: &Text, index: &Index, event: &TokenStream) -> TokenStream {
    let scans = index.scans.iter().map(|Scan { field, clauses, is_of_literals }| {
        let entries = clauses.iter().filter_map(|&id| {
            Some(match (&text.clauses[id].comparison, index.hit_of[id]?) {
                (Comparison::Like { folds, patterns }, hit) => clause(hit, *folds, patterns),
                (Comparison::Equals(literal), hit) => {
                    let hit = number(hit);
                    quote!((#literal, #hit))
                }
            })
        });
        let field = &text.fields[*field];
        let (binding, subject) = bound(field);
        let read = if *is_of_literals {
            let places = number((2 * clauses.len()).next_power_of_two());
            quote! {
                static __LITERALS: __rt::Literals<#places> = __rt::Literals::new(&[#(#entries),*]);
                __LITERALS.scan(#subject, __hit);
            }
        } else {
            let fits = quote_spanned!(last_span(field)=> .__fits);
            quote! {
                static __INDEX: __rt::Index = __rt::Index::new();
                #subject #fits(|__text| {
                    __INDEX.scan(const { &[#(#entries),*] }, __text, __hit);
                    true
                });
            }
        };
        let pattern = field.pattern(binding.to_token_stream());
        quote!(match __rt::from_ref(__event) { [#pattern] if true => { #read } _ => {} })
    });
    let scans = batched(&scans.collect::<Vec<_>>());
    quote! {
        #[inline]
        fn __scan(__event: &#event, __hit: &mut dyn __rt::FnMut(__rt::u32)) {
            #scans
        }
    }
}

fn last_span(field: &Field) -> Span {
    field.tokens.clone().into_iter().last().as_ref().map_or_else(Span::call_site, TokenTree::span)
}

/// A name for where the field's hops lead, and the field itself. Both stand where the user's
/// subject does, so that an error about its type points there.
fn bound(field: &Field) -> (Ident, TokenStream) {
    let first = field.tokens.clone().into_iter().next();
    let binding = Ident::new("__field", first.map_or_else(Span::call_site, |first| first.span()));
    let members = &field.members;
    (binding.clone(), quote_spanned!(last_span(field)=> #binding #(.#members)*))
}
