//! The constants that the runtime's shared loops are specialised by.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::number;
use super::packed::hex;
use crate::layout::{Lanes, Packing};
use crate::model::{Gate, Model, Window};

pub fn plan(model: &Model, packing: Option<&Packing>, lanes: Option<&Lanes>) -> TokenStream {
    let window = Literal::u64_unsuffixed(match model.window {
        Window::Events(events) => events.into(),
        Window::Ticks(length) | Window::Nanos(length) => length,
    });
    let nodes = number(model.trie.nodes.len());
    let ends = match packing {
        Some(packing) => slice(packing.blocks.ends.iter().map(|&block| packing.slots[block])),
        None => slice(model.trie.ends.iter().copied()),
    };
    let targets = model.targets.iter().map(|target| slice(target.episodes.iter().copied()));
    let variants = model.variants.iter().map(|variant| {
        let (given, gate) = (optional(variant.given), optional(variant.gate));
        quote!(__rt::Variant { given: #given, gate: #gate })
    });
    let gates = model.gates.iter().map(|Gate { overlap, cooldown }| {
        let cooldown = Literal::u64_unsuffixed(*cooldown);
        quote!(__rt::Gate { overlap: #overlap, cooldown: #cooldown })
    });
    let packing =
        packing.map_or(quote!(__rt::Packing::NONE), |packing| self::packing(packing, lanes));
    quote! {
        __rt::Plan {
            window: #window,
            nodes: #nodes,
            ends: #ends,
            targets: &[#(#targets),*],
            variants: &[#(#variants),*],
            gates: &[#(#gates),*],
            packing: #packing,
        }
    }
}

fn packing(packing: &Packing, lanes: Option<&Lanes>) -> TokenStream {
    let age_bits = Literal::u32_unsuffixed(packing.age_bits);
    let ones = packing.words.iter().map(|word| hex(word.ones, 64));
    let end_bits = packing.end_bits(0..packing.blocks.ends.len());
    let end_bits =
        (0..packing.words.len()).map(|word| hex(end_bits.get(&word).map_or(0, |bits| *bits), 64));
    let vectors = lanes.iter().flat_map(|lanes| {
        packing.slots.iter().zip(&packing.origins).map(|(&slot, &node)| {
            let (slot, vector) = (number(slot), number(lanes.vector_of[node]));
            quote!((#slot, #vector))
        })
    });
    quote! {
        __rt::Packing {
            age_bits: #age_bits,
            ones: &[#(#ones),*],
            end_bits: &[#(#end_bits),*],
            vectors: &[#(#vectors),*],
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
