//! The types of the states: that of a lone stream, and those of a map's tables.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::unrolled::queues_type;
use super::{number, slice};
use crate::layout::{Design, Layout, sequence_bits};
use crate::model::{Model, Window};

pub struct States<'a> {
    pub model: &'a Model,
    pub layout: &'a Layout,
    pub remembered: &'a TokenStream,
}

impl States<'_> {
    /// The paper's packed words, for an event window.
    pub fn ages(&self) -> Option<TokenStream> {
        let (packing, _) = self.layout.packing.as_ref()?;
        let word = format_ident!("u{}", packing.word_bits);
        let [words, gates] = [packing.words.len(), self.layout.program.extras.len()].map(number);
        Some(quote!(__rt::Ages<__rt::#word, #words, #gates>))
    }

    fn listed(&self, cells: TokenStream) -> TokenStream {
        let remembered = self.remembered;
        match self.model.window {
            Window::Events(_) => quote!(__rt::Positions<#cells>),
            _ if self.model.trie.has_queues() => {
                quote!(__rt::Timed<#cells, __rt::QueueMap<#remembered>>)
            }
            _ => quote!(__rt::Timed<#cells>),
        }
    }

    fn inline(&self, index: usize) -> TokenStream {
        let (table, _) = &self.layout.tables[index];
        let (sequence, queues) =
            (format_ident!("u{}", table.sequence_bits), queues_type(table, self.remembered));
        let [index, slots, waits] =
            [index, table.slots.len(), table.has_deadlines.into()].map(number);
        quote!(__rt::Timed<__rt::InlineCells<Self, #index, __rt::#sequence, #slots, #waits>, #queues>)
    }

    fn table(&self, index: usize) -> TokenStream {
        let (table, design) = &self.layout.tables[index];
        let waits = number(table.has_deadlines.into());
        match design {
            Design::Lists => self.listed(quote!(__rt::Sparse<#waits>)),
            Design::Unrolled => self.ages().unwrap_or_else(|| self.inline(index)),
        }
    }

    pub fn stream(&self) -> TokenStream {
        let (model, Layout { program, lists, monitor, .. }) = (self.model, self.layout);
        let cell = if let Window::Events(_) = model.window { quote!(u64) } else { quote!(Mark) };
        match (monitor, lists) {
            // No monitor is made of these rules, so any state will do.
            _ if model.is_routed => self.table(0),
            (Design::Lists, Some(lists)) => {
                let cells = number(lists.cells());
                self.listed(quote!(__rt::Dense<__rt::#cell, #cells>))
            }
            _ if model.trie.has_queues() => self.inline(0),
            _ => self.ages().unwrap_or_else(|| {
                let (sequence, slots) =
                    (format_ident!("u{}", sequence_bits(model, program)), number(program.slots()));
                quote!(__rt::Timed<__rt::UnrolledCells<__rt::#sequence, #slots>>)
            }),
        }
    }

    /// The items of `Keys`. The tables that are not in use repeat the first.
    pub fn keys(&self) -> TokenStream {
        let tables = &self.layout.tables;
        let types = (0..8).map(|index| {
            let name = format_ident!("Table{index}");
            let state = if index < tables.len() {
                self.table(index)
            } else {
                quote!(<Self as __rt::Keys>::Table0)
            };
            quote!(type #name = #state;)
        });
        let homes = (tables.len() > 1).then(|| {
            let mut homes = vec![TokenStream::new(); self.layout.program.slots()];
            for (index, (table, _)) in tables.iter().enumerate() {
                for (place, &slot) in table.slots.iter().enumerate() {
                    let [index, place] = [index, place].map(number);
                    homes[slot] = quote!((#index, #place));
                }
            }
            let (count, homes) = (number(tables.len()), slice(homes));
            quote! {
                const TABLES: __rt::usize = #count;
                const HOMES: &'static [(__rt::u8, __rt::u16)] = #homes;
            }
        });
        quote!(#homes #(#types)*)
    }
}
