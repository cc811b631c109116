//! Which part of the event a name or a literal in a pattern stands for.

use std::collections::HashMap;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{Expr, Lit, Member, Pat, Path, Type};

use crate::derive::patterns::alternatives;

/// One level down in a pattern.
#[derive(Clone)]
enum Hop {
    Struct(Path, Member),
    /// With no path, a plain tuple.
    Tuple(Option<Path>, usize),
}

/// A part of the event: some hops of a pattern, and then some `.member`s.
#[derive(Clone)]
pub struct Field {
    hops: Vec<Hop>,
    pub members: Vec<Member>,
    /// The user's tokens for it, to point errors at.
    pub tokens: TokenStream,
}

impl Field {
    /// The same for two ways to write it, if they surely mean one part. Of all the paths
    /// in patterns, only that of the event's type is known to be no variant of an enum.
    pub fn name(&self, event: Option<&Type>) -> String {
        let spelling = |path: &Path| {
            Vec::from_iter(path.segments.iter().map(|segment| segment.ident.to_string())).join("::")
        };
        let event = event.and_then(path_of).map(spelling);
        let within = |place: usize, path: &Path| match spelling(path) {
            name if place == 0 && Some(&name) == event.as_ref() => String::new(),
            name => format!("({name})"),
        };
        let dotted = |member: &Member| format!(".{}", member.to_token_stream());
        let hops = self.hops.iter().enumerate().map(|(place, hop)| match hop {
            Hop::Struct(path, member) => within(place, path) + &dotted(member),
            Hop::Tuple(Some(path), index) => format!("{}.{index}", within(place, path)),
            Hop::Tuple(None, index) => format!(".{index}"),
        });
        hops.chain(self.members.iter().map(dotted)).collect()
    }

    /// The pattern that tests nothing but the way to `binding`.
    pub fn pattern(&self, binding: TokenStream) -> TokenStream {
        self.hops.iter().rev().fold(binding, |inner, hop| match hop {
            Hop::Struct(path, member) => quote!(#path { #member: #inner, .. }),
            Hop::Tuple(path, index) => {
                let skipped = std::iter::repeat_n(quote!(_), *index);
                quote!(#path(#(#skipped,)* #inner, ..))
            }
        })
    }
}

fn path_of(event: &Type) -> Option<&Path> {
    match event {
        Type::Group(group) => path_of(&group.elem),
        Type::Reference(reference) => path_of(&reference.elem),
        Type::Path(path) => Some(&path.path),
        _ => None,
    }
}

/// What one alternative of a pattern says of the parts that it reaches for certain.
#[derive(Default)]
pub struct Reached {
    /// `None` for a name that two macros have each bound.
    bindings: HashMap<String, Option<Vec<Hop>>>,
    /// The fields that must equal one of some strings.
    pub literals: Vec<(Field, Vec<String>)>,
}

impl Reached {
    pub fn new(pattern: &Pat) -> Self {
        let mut reached = Self::default();
        reached.visit(pattern, &[]);
        reached
    }

    fn visit(&mut self, pattern: &Pat, hops: &[Hop]) {
        let mut descend = |hop, inner: &Pat| self.visit(inner, &[hops, &[hop]].concat());
        // After a `..`, only rustc knows the places.
        let mut descend_all = |path: Option<&Path>, elements: &mut dyn Iterator<Item = &Pat>| {
            let placed = elements.take_while(|element| !matches!(element, Pat::Rest(_)));
            placed
                .enumerate()
                .for_each(|(index, inner)| descend(Hop::Tuple(path.cloned(), index), inner));
        };
        match pattern {
            Pat::Tuple(tuple) => descend_all(None, &mut tuple.elems.iter()),
            Pat::TupleStruct(tuple) if tuple.qself.is_none() => {
                descend_all(Some(&tuple.path), &mut tuple.elems.iter());
            }
            Pat::Struct(record) if record.qself.is_none() => {
                for field in &record.fields {
                    descend(Hop::Struct(record.path.clone(), field.member.clone()), &field.pat);
                }
            }
            Pat::Paren(paren) => self.visit(&paren.pat, hops),
            Pat::Ident(binding) => {
                let name = self.bindings.entry(binding.ident.unraw().to_string());
                name.and_modify(|twice| *twice = None).or_insert(Some(hops.to_vec()));
                binding.subpat.iter().for_each(|(_, inner)| self.visit(inner, hops));
            }
            _ => {
                let string = |case: &Pat| match case {
                    Pat::Lit(syn::PatLit { lit: Lit::Str(text), .. }) => Some(text.value()),
                    _ => None,
                };
                if let Some(strings) = alternatives(pattern).into_iter().map(string).collect() {
                    let tokens = pattern.to_token_stream();
                    self.literals.push((
                        Field { hops: hops.to_vec(), members: Vec::new(), tokens },
                        strings,
                    ));
                }
            }
        }
    }

    /// Follows a `let` in the guard, which may give the name another meaning.
    pub fn forget(&mut self, name: &str) {
        self.bindings.remove(name);
    }

    /// The field that a subject is, if it is a binding or a member of one.
    pub fn field(&self, subject: &Expr) -> Option<Field> {
        let mut field = match subject {
            Expr::Group(group) => self.field(&group.expr)?,
            Expr::Paren(paren) => self.field(&paren.expr)?,
            Expr::Field(access) => {
                let mut field = self.field(&access.base)?;
                field.members.push(access.member.clone());
                field
            }
            Expr::Path(path) => {
                let hops =
                    self.bindings.get(&path.path.get_ident()?.unraw().to_string())?.clone()?;
                Field { hops, members: Vec::new(), tokens: TokenStream::new() }
            }
            _ => return None,
        };
        field.tokens = subject.to_token_stream();
        Some(field)
    }
}
