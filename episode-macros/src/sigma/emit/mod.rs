//! The enum, its impls, and what tells Cargo and the user about its files.

mod tables;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::ItemEnum;

use super::files::Files;
use super::lower::{Lowered, Tables, Test};
use super::options::Options;
use super::select::{Rule, Selection, Use};
use crate::emit::{OwnCode, allows, warning};
use crate::layout::Layout;
use crate::model::{TestSummary, TestWording, Wording};

pub fn emit(
    item: &ItemEnum,
    options: &Options,
    files: Option<&Files>,
    selection: &Selection<'_>,
    lowered: &Lowered,
) -> TokenStream {
    let (ItemEnum { attrs, vis, ident: name, .. }, model) = (item, &lowered.model);
    let variants = Vec::from_iter(
        model.variants.iter().map(|variant| Ident::new(&variant.name, Span::call_site())),
    );
    let docs = selection.rules.values().map(doc);
    let tables = tables::tables(&lowered.tables, &options.source);
    let deprecated = &selection.deprecated;
    let left_out = selection.left_out.iter().map(|(path, reason)| quote!((#path, #reason)));
    let (watched, warnings) = (watch(options, files), warnings(name, options, files, selection));
    // A `match` on thousands of variants, as the derives write, is slow to check.
    let index =
        if variants.is_empty() { quote!(match self {}) } else { quote!(self as __rt::usize) };
    let items = quote! {
        #watched
        const _: fn() = || { #(#warnings)* };

        #[automatically_derived]
        impl __rt::sigma::Sigma for #name {
            const LEFT_OUT: &'static [(&'static __rt::str, &'static __rt::str)] = &[#(#left_out),*];
            const DEPRECATED: &'static [&'static __rt::str] = &[#(#deprecated),*];

            #[inline]
            fn __tables() -> &'static __rt::sigma::Tables { #tables }
        }

        #[automatically_derived]
        impl ::core::fmt::Debug for #name {
            fn fmt(&self, __text: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                __text.write_str(__rt::Episodes::episode_name(*self))
            }
        }
    };
    let event = quote!(__rt::sigma::Record<#name>);
    let router = quote! {
        #[inline]
        fn __route(__event: &#event, __first: &mut __rt::FirstKeys<Self>, __values: &mut __rt::Values) {
            __rt::sigma::route(__event, __first, __values);
        }
    };
    let label = |test: &Test| {
        let titles = Vec::from_iter(
            test.uses.iter().map(|usage| format!("{:?}", selection.rules[&usage.rule].about.title)),
        );
        let fields = |pick: fn(&Use) -> &Vec<String>| {
            let mut all = Vec::from_iter(
                test.uses.iter().map(|usage| pick(usage).join(", ").escape_debug().to_string()),
            );
            all.dedup();
            Some(all.join(" | ")).filter(|text| !text.is_empty())
        };
        TestWording {
            step: titles.join(" | "),
            key: fields(|usage| &usage.key),
            value: fields(|usage| &usage.measured),
        }
    };
    let summary = TestSummary {
        wording: Wording { tests: lowered.tests.iter().map(label).collect(), ..Wording::default() },
        byte_ranges: None,
        are_exclusive: false,
        has_values: true,
        catch_alls: 0,
        hits: 0,
    };
    let code = OwnCode {
        name: name.clone(),
        variants: variants.clone(),
        index,
        runtime: options.runtime.to_token_stream(),
        lints: allows(attrs),
        event,
        items,
        constants: TokenStream::new(),
        remembered: quote!(()),
        tester: TokenStream::new(),
        router,
        search: explain(&lowered.tables),
    };
    let impls = crate::emit::impls(model, &summary, &Layout::new(model, &summary), &code);
    quote! {
        #[derive(::core::clone::Clone, ::core::marker::Copy, ::core::cmp::PartialEq, ::core::cmp::Eq, ::core::hash::Hash)]
        // The names come from titles, which the user may not own.
        #[allow(clippy::enum_variant_names, clippy::upper_case_acronyms)]
        #(#attrs)*
        #vis enum #name { #(#[doc = #docs] #variants,)* }
        #impls
    }
}

/// Escaped, so that rustdoc finds no link, no HTML and no code to run in it.
fn doc(Rule { about, .. }: &Rule<'_>) -> String {
    let mut doc = String::new();
    let text = if about.description.is_empty() { &about.title } else { &about.description };
    for word in text.split_whitespace() {
        doc.push(' ');
        for letter in word.chars() {
            let is_markup = "\\`*_[]<>#~|&:".contains(letter)
                || doc.len() == 1 && letter.is_ascii_punctuation();
            doc.extend(is_markup.then_some('\\').into_iter().chain([letter]));
        }
    }
    doc
}

/// Has Cargo build again when a file or a variable changes.
fn watch(options: &Options, files: Option<&Files>) -> TokenStream {
    let files = files.into_iter().flat_map(|files| files.rules.iter().chain(&files.pipelines));
    let (paths, variables) = (files.filter_map(|file| file.absolute.to_str()), &options.variables);
    quote! {
        const _: &[&[__rt::u8]] = &[#(::core::include_bytes!(#paths)),*];
        const _: &[__rt::Option<&__rt::str>] = &[#(::core::option_env!(#variables)),*];
    }
}

fn warnings(
    name: &Ident,
    options: &Options,
    files: Option<&Files>,
    selection: &Selection<'_>,
) -> Vec<TokenStream> {
    let left_out = selection.left_out.first().map(|(path, reason)| {
        let count = selection.left_out.len();
        let rules = if count == 1 { "rule is" } else { "rules are" };
        ("left_out", format!("{count} Sigma {rules} left out, and `{name}::LEFT_OUT` gives each reason. The first is {path}, {reason}"))
    });
    let unwatched = files.into_iter().flat_map(|files| &files.unwatched).map(|folder| {
        let line = format!("cargo::rerun-if-changed={folder}").replace('{', "{{").replace('}', "}}");
        ("new_files", format!("Cargo will not see a new file in `{folder}`. Add `println!({line:?});` to `fn main` in a build.rs beside Cargo.toml"))
    });
    left_out
        .into_iter()
        .chain(unwatched)
        .chain(selection.warnings.iter().cloned())
        .map(|(name, note)| warning(name, options.span, &note))
        .collect()
}

fn explain(tables: &Tables) -> Vec<String> {
    let mut lines = Vec::new();
    for source in &tables.sources {
        lines.push(format!(
            "source({}): detections = {}, checks = {}",
            source.name,
            source.detections.len(),
            source.checks.len()
        ));
        let titles = source
            .always_awake
            .iter()
            .map(|&detection| &tables.rules[source.detections[detection].variant].about.title);
        lines
            .extend(titles.map(|title| format!("tried on every record of that source: {title:?}")));
    }
    lines
}
