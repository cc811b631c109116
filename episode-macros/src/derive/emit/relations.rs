//! The code of `let` and `where`, and the one type that holds whatever is remembered.

use proc_macro2::TokenStream;
use quote::quote;

use super::patterns::any_arm;
use super::text::in_place;
use crate::derive::check::{Relation, Relations, Test};
use crate::derive::patterns::{bindings, has_alternatives, names};
use crate::emit::number;

/// A tree of `Either`, in which the bits of a type's place lead to it, from the lowest on.
pub fn remembered_type(kinds: &[TokenStream]) -> TokenStream {
    match kinds {
        [] => quote!(()),
        [only] => only.clone(),
        _ => {
            let half =
                |first| remembered_type(&Vec::from_iter(kinds[first..].iter().step_by(2).cloned()));
            let [even, odd] = [0, 1].map(half);
            quote!(__rt::Either<#even, #odd>)
        }
    }
}

/// An expression or a pattern for the type at `place` among so many.
fn wrapped(inner: TokenStream, place: usize, count: usize) -> TokenStream {
    if count == 1 {
        return inner;
    }
    let (side, side_count) = if place.is_multiple_of(2) {
        (quote!(Even), count.div_ceil(2))
    } else {
        (quote!(Odd), count / 2)
    };
    let inner = wrapped(inner, place / 2, side_count);
    quote!(__rt::Either::#side(#inner))
}

/// `then`, with the bindings of an event that has passed the test.
pub fn with_bindings(
    Test { pattern, guard, lints, .. }: &Test,
    then: TokenStream,
    otherwise: TokenStream,
) -> TokenStream {
    // The guard need run again only if it binds names, or chooses the side of a `|` that does.
    let guard = guard
        .as_ref()
        .filter(|guard| has_alternatives(pattern) || names(guard).contains(&"let".into()));
    if guard.is_none() && bindings(pattern).is_some_and(|all| all.is_empty()) {
        return quote!({ #(#lints)* let __passed = #then; __passed });
    }
    any_arm([(pattern, guard.map(in_place))], lints, &then, &otherwise)
}

/// The items of `Tester`.
pub fn items(Relations { list, kinds }: &Relations, event: &TokenStream) -> Option<TokenStream> {
    let values = list.iter().map(|Relation { earlier: (test, remembered), kind, .. }| {
        let (value_type, value) = (&remembered.kind, in_place(&remembered.value));
        let whole = wrapped(quote!(__remembered), *kind, kinds.len());
        with_bindings(
            test,
            quote!({ let __remembered: #value_type = #value; __rt::Some(#whole) }),
            quote!(__rt::None),
        )
    });
    let conditions = list.iter().map(
        |Relation { earlier: (_, remembered), later: (test, condition), kind, .. }| {
            let (name, condition) = (&remembered.name, in_place(condition));
            // With `@`, a constant of that name is an error, and no silent comparison.
            let wrapper = wrapped(quote!(#name @ _), *kind, kinds.len());
            with_bindings(
                test,
                quote!(match __remembered { #wrapper if #condition => true, _ => false }),
                quote!(false),
            )
        },
    );
    let numbers = Vec::from_iter((0..list.len()).map(number));
    (!list.is_empty()).then(|| {
        quote! {
            #[inline]
            fn __remember(__event: &#event, __relation: __rt::u16) -> __rt::Option<<Self as __rt::Automaton>::Remembered> {
                match __relation { #(#numbers => #values,)* _ => __rt::None }
            }

            #[inline]
            fn __relates(__event: &#event, __relation: __rt::u16, __remembered: &<Self as __rt::Automaton>::Remembered) -> __rt::bool {
                match __relation { #(#numbers => #conditions,)* _ => false }
            }
        }
    })
}
