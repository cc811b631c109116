//! The constants that the runtime's shared loops are specialised by.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::number;
use crate::layout::{Alphabet, Lanes, Packing};
use crate::model::{Gate, Model, Window};

pub fn plan(
    model: &Model,
    packing: Option<&Packing>,
    lanes: Option<&Lanes>,
    alphabet: &Alphabet,
) -> TokenStream {
    let window = Literal::u64_unsuffixed(match model.window {
        Window::Events(events) => events.into(),
        Window::Ticks(length) | Window::Nanos(length) => length,
    });
    let trie = packing.map_or(&model.trie, |packing| &packing.blocks);
    let (nodes, ends) = (number(trie.nodes.len()), slice(trie.ends.iter().copied()));
    let targets = model.targets.iter().map(|target| slice(target.episodes.iter().copied()));
    let variants = model.variants.iter().map(|variant| {
        let (given, gate) = (optional(variant.given), optional(variant.gate));
        quote!(__rt::Variant { given: #given, gate: #gate })
    });
    let gates = model.gates.iter().map(|Gate { overlap, cooldown }| {
        let cooldown = Literal::u64_unsuffixed(*cooldown);
        quote!(__rt::Gate { overlap: #overlap, cooldown: #cooldown })
    });
    let packing = packing.map_or(quote!(__rt::Packing::NONE), |packing| {
        let age_bits = Literal::u32_unsuffixed(packing.age_bits);
        let ones = packing.words.iter().map(|word| super::packed::hex(word.ones, 64));
        let end_bits = packing.end_bits(0..trie.ends.len());
        let end_bits = (0..packing.words.len()).map(|word| super::packed::hex(end_bits.get(&word).map_or(0, |bits| *bits), 64));
        let vectors = slice(lanes.iter().flat_map(|lanes| packing.origins.iter().map(|&node| lanes.vector_of[node])));
        quote!(__rt::Packing { age_bits: #age_bits, ones: &[#(#ones),*], end_bits: &[#(#end_bits),*], vectors: #vectors })
    });
    let reads_bytes = matches!(alphabet, Alphabet::Bytes(_));
    quote! {
        __rt::Plan {
            window: #window,
            nodes: #nodes,
            ends: #ends,
            targets: &[#(#targets),*],
            variants: &[#(#variants),*],
            gates: &[#(#gates),*],
            reads_bytes: #reads_bytes,
            packing: #packing,
        }
    }
}

fn slice(values: impl Iterator<Item = usize>) -> TokenStream {
    let values = values.map(number);
    quote!(&[#(#values),*])
}

fn optional(value: Option<usize>) -> TokenStream {
    value.map(number).map_or(quote!(__rt::None), |value| quote!(__rt::Some(#value)))
}
