//! `Tester`: the code that answers an event's tests.

use proc_macro2::{Group, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};

use super::patterns::{any_arm, either};
use super::{text, values};
use crate::derive::check::{Test, Tests};
use crate::derive::search::{Alternative, Arm, Search, are_disjoint};
use crate::emit::{BATCH, batched, bit_set, number, numbers, slice};
use crate::layout::{Alphabet, Layout};

/// The constants of `Automaton` that lead to an event's tests.
pub fn tables(search: &Search, layout: &Layout) -> TokenStream {
    let arms = search.families.iter().flatten().map(|arm| {
        let (test, is_whole) = (number(arm.test), arm.is_whole);
        quote!(__rt::Arm { test: #test, is_whole: #is_whole })
    });
    let arms = layout.searches().then(|| {
        let arms = slice([quote!(__rt::Arm::NONE)].into_iter().chain(arms));
        quote!(const ARMS: &'static [__rt::Arm] = #arms;)
    });
    let wakes = (!search.index.wakes.is_empty()).then(|| {
        let wakes = slice(search.index.wakes.iter().map(|tests| numbers(tests)));
        quote!(const WAKES: &'static [&'static [__rt::u32]] = #wakes;)
    });
    quote!(#arms #wakes)
}

/// The items of `Tester`.
pub fn items(
    tests: &Tests,
    search: &Search,
    layout: &Layout,
    is_routed: bool,
    event: &TokenStream,
) -> TokenStream {
    let mut items = TokenStream::new();
    if !search.index.scans.is_empty() {
        items.extend(text::scan(&search.text, &search.index, event));
    }
    if layout.symbol_len() > 0 && !layout.always_searches {
        items.extend(symbol_of(tests, search, &layout.alphabet, event));
    }
    if layout.searches() {
        items.extend([arms(&search.families, event), passes(tests, search, is_routed, event)]);
    }
    items
}

fn symbol_of(
    tests: &Tests,
    search: &Search,
    alphabet: &Alphabet,
    event: &TokenStream,
) -> TokenStream {
    if let Alphabet::Numbers { .. } = alphabet {
        let arms = search.families.iter().flatten().map(|Arm { pattern, lints, test, .. }| {
            let number = number(test + 1);
            quote!(#(#lints)* [(#pattern)] if true => #number,)
        });
        return quote! {
            #[inline]
            fn __symbol_of(__event: &#event) -> [__rt::u8; 1] {
                [match __rt::from_ref(__event) { #(#arms)* _ => 0 }]
            }
        };
    }
    if let Alphabet::Bytes(_) = alphabet {
        return quote! {
            #[inline(always)]
            fn __symbol_of(__event: &__rt::u8) -> [__rt::u8; 1] {
                [*__event]
            }

            #[inline(always)]
            fn __bytes(__events: &[__rt::u8]) -> __rt::Option<&[__rt::u8]> {
                __rt::Some(__events)
            }
        };
    }
    let bits = tests.list.iter().enumerate().map(|(index, test)| {
        let (byte, bit) = (number(index / 8), number(1 << (index % 8)));
        let verdict = values::verdict(test, index, None);
        let yes = if test.has_values() { quote!(__rt::when(#verdict, #bit)) } else { quote!(#bit) };
        let bit = either(test, yes, quote!(0));
        quote!(__symbol[#byte] |= #bit;)
    });
    let (len, bits) = (number(alphabet.symbol_len()), batched(&bits.collect::<Vec<_>>()));
    let signature = if tests.list.iter().any(Test::has_values) {
        quote!(__read(__event: &#event, __values: &mut __rt::Values))
    } else {
        quote!(__symbol_of(__event: &#event))
    };
    quote! {
        #[inline]
        fn #signature -> [__rt::u8; #len] {
            let mut __symbol: [__rt::u8; #len] = [0; #len];
            #bits
            __symbol
        }
    }
}

fn arms(families: &[Vec<Arm>], event: &TokenStream) -> TokenStream {
    let mut next = 1;
    let families = families.iter().map(|family| {
        let numbered = family.iter().enumerate().map(|(index, Arm { pattern, lints, .. })| {
            let (index, pattern) = (number(next + index), unlinted(pattern.to_token_stream()));
            // A guard keeps rustc from calling the arms that follow unreachable.
            quote!(#(#lints)* [(#pattern)] if true => #index,)
        });
        let forwards: Vec<TokenStream> = numbered.collect();
        next += family.len();
        // Out of line, a `match` becomes a table. Inlined, it merges with what follows
        // into a jump that is hard to predict, and takes minutes to optimise.
        let find = |arms: &mut dyn Iterator<Item = &TokenStream>| {
            quote!(__rt::outline_on(__event, |__event| match __rt::from_ref(__event) { #(#arms)* _ => 0 }))
        };
        let first = find(&mut forwards.iter());
        let last = if are_disjoint(family) { quote!(__first) } else { find(&mut forwards.iter().rev()) };
        quote! {
            let __first = #first;
            __found(__first, #last);
        }
    });
    quote! {
        #[inline(always)]
        fn __arms(__event: &#event, mut __found: impl __rt::FnMut(__rt::u32, __rt::u32)) {
            #(#families)*
        }
    }
}

/// rustc lints ranges that meet in one `match`, unless a macro wrote them. An `allow`
/// would clash with the user's `forbid`.
fn unlinted(pattern: TokenStream) -> TokenStream {
    let mut trees: Vec<TokenTree> = pattern.into_iter().collect();
    let is_dot = |tree: &TokenTree| matches!(tree, TokenTree::Punct(dot) if dot.as_char() == '.');
    let has_range = trees.iter().any(is_dot);
    for tree in &mut trees {
        let span = tree.span();
        if let TokenTree::Group(group) = tree {
            *group = Group::new(group.delimiter(), unlinted(group.stream()));
        }
        let is_ours = has_range && !matches!(tree, TokenTree::Ident(name) if name == "$crate");
        tree.set_span(if is_ours { span.resolved_at(Span::call_site()) } else { span });
    }
    trees.into_iter().collect()
}

/// Whether an event passes a test, given `yes` for one that fits its pattern and its guard.
pub fn answer(tests: &Tests, search: &Search, id: usize, yes: TokenStream) -> TokenStream {
    let (test, sides, no) = (&tests.list[id], &search.text.by_test[id], quote!(false));
    if !sides.iter().flat_map(|side| &side.guard).any(|guard| text::has_hit(guard, &search.index)) {
        return either(test, yes, no);
    }
    let guard = |side: &Alternative| Some(text::with_hits(side.guard.as_ref()?, &search.index));
    any_arm(sides.iter().map(|side| (&side.pattern, guard(side))), &test.lints, &yes, &no)
}

fn passes(tests: &Tests, search: &Search, is_routed: bool, event: &TokenStream) -> TokenStream {
    let answers = Vec::from_iter(tests.list.iter().enumerate().map(|(id, test)| {
        let number = number(id);
        let note = |key| quote!({ let __passed = #key; __values.route(0, #number, __passed) });
        let route = is_routed.then(|| values::with_key(test, note));
        answer(tests, search, id, values::verdict(test, id, route))
    }));
    let batches = answers.chunks(BATCH).enumerate().map(|(batch, answers)| {
        let (ids, batch) = ((batch * BATCH..).map(number), number(batch));
        quote!(#batch => __rt::outline(|| match __test { #(#ids => #answers,)* _ => false }),)
    });
    let (batch, hits) = (number(BATCH), bit_set(search.index.wakes.len()));
    quote! {
        #[inline]
        fn __passes(__event: &#event, __test: __rt::u32, __hits: &#hits, __values: &mut <Self as __rt::Automaton>::Values) -> __rt::bool {
            match __test / #batch { #(#batches)* _ => false }
        }
    }
}
