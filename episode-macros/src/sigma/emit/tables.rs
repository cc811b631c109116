//! The runtime's `sigma::Tables`.

use std::collections::{BTreeMap, HashMap, HashSet};

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use crate::emit::{number, numbers, optional, slice};
use crate::model::Measure;
use crate::sigma::lower::{Fields, Lowered, Source, Target, affixes};
use crate::sigma::options::{self, Options};
use crate::sigma::read::{About, LEVELS, Question, STATUSES};
use crate::sigma::select::windows::{Claim, RENAMED_IN_4688, claims};
use crate::sigma::select::{Rule, Selection, Use};

/// The body of `Sigma::__tables`. Its own block keeps the short names away from the user's.
pub fn tables(selection: &Selection<'_>, lowered: &Lowered, options: &Options) -> TokenStream {
    let Lowered { fields, sources, .. } = lowered;
    let rules = slice(selection.rules.values().map(|own| rule(own, selection)));
    let mut writer = Writer { selection, fields, steps: steps(selection, lowered), built: 0 };
    let source_tables = slice(sources.iter().map(|source| writer.source(source)));
    let (built, has_correlations) = (number(writer.built), !lowered.tests.is_empty());

    let names = slice(fields.named.iter().map(|(name, both)| {
        let [windows, plain] = both.map(|field| field.unwrap_or(u16::MAX.into()));
        let both = number(windows << 16 | plain);
        quote!((#name, #both))
    }));
    let places = number((4 * fields.named.len() + 1).next_power_of_two());
    let longest_name = number(fields.named.keys().map(String::len).max().unwrap_or(0));
    let field_table = slice(fields.all.iter().map(|own| {
        let [parent, stands_in_for] = [own.parent, own.stands_in_for].map(field);
        quote!(Field { parent: #parent, stands_in_for: #stands_in_for })
    }));
    let has_keywords =
        sources.iter().flat_map(|source| &source.checks).any(|check| check.field.is_none());
    let first_source = match &options.source {
        options::Source::Unstated => None,
        options::Source::Windows | options::Source::Any => Some(["windows", "", ""]),
        options::Source::Fixed(source) => Some(source.parts()),
    };
    let (first_source, windows) =
        (optional(first_source.map(|parts| quote!([#(#parts),*]))), windows(sources, fields));
    quote! {
        use __rt::sigma::*;
        static __BUILT: [Built; #built] = [const { Built::new() }; #built];
        static __NAMES: __rt::Literals<#places> = __rt::Literals::new(#names);
        static __TABLES: Tables = Tables {
            rules: #rules,
            fields_named: |__text| __NAMES.get(__text),
            longest_name: #longest_name,
            fields: #field_table,
            has_keywords: #has_keywords,
            has_correlations: #has_correlations,
            sources: #source_tables,
            first_source: #first_source,
            windows: #windows,
        };
        &__TABLES
    }
}

fn field(number: Option<usize>) -> TokenStream {
    number.map(Literal::usize_unsuffixed).map_or(quote!(NO_FIELD), |number| quote!(#number))
}

fn rule(rule: &Rule<'_>, selection: &Selection<'_>) -> TokenStream {
    let About { id, title, author, description, tags, references, false_positives, .. } =
        &rule.about;
    let (level, status) = (
        rule.about.level.map_or("", |own| LEVELS[own]),
        rule.about.status.map_or("", |own| STATUSES[own]),
    );
    let (path, mut seen) = (&rule.file.path, HashSet::new());
    let fields = slice(
        rule.fields(selection).into_iter().map(|(name, _)| name).filter(|&name| seen.insert(name)),
    );
    let [tags, references, false_positives] = [tags, references, false_positives].map(slice);
    quote! {
        Rule(About {
            id: #id, title: #title, author: #author, description: #description, path: #path, level: #level, status: #status,
            tags: #tags, references: #references, false_positives: #false_positives, fields: #fields,
        })
    }
}

/// By rule, its parts in correlations.
fn steps(
    selection: &Selection<'_>,
    Lowered { tests, fields, .. }: &Lowered,
) -> HashMap<usize, Vec<TokenStream>> {
    let mut steps = HashMap::<_, Vec<_>>::new();
    for (id, test) in tests.iter().enumerate() {
        for Use { rule, key, measured } in &test.uses {
            let field = |name: &String| field(fields.get(name, selection.rules[rule].is_windows()));
            let (id, key, measured) =
                (number(id), slice(key.iter().map(field)), measured.iter().map(field));
            let measure = match test.measure {
                Some(Measure::Distinct) => quote!(Distinct(&[#(#measured),*])),
                Some(Measure::Sum) => quote!(Sum(#(#measured)*)),
                _ => quote!(Nothing),
            };
            steps
                .entry(*rule)
                .or_default()
                .push(quote!(Step { test: #id, key: #key, measure: Measured::#measure }));
        }
    }
    steps
}

fn windows(sources: &[Source], fields: &Fields) -> TokenStream {
    let mut channels = BTreeMap::from([("", Vec::new())]);
    for (id, source) in sources.iter().enumerate().filter(|(_, source)| source.name.is_windows()) {
        for Claim { channel, events, unless_event_type, is_4688 } in
            claims(&source.name.category, &source.name.service, source.tests_channel)
        {
            let (id, events, unless) = (number(id), slice(events), slice(unless_event_type));
            channels.entry(channel).or_default().push(quote!(Claim { source: #id, events: #events, unless_event_type: #unless, is_4688: #is_4688 }));
        }
    }
    let channels =
        slice(channels.into_iter().map(|(name, claims)| quote!((#name, &[#(#claims),*]))));
    let renamed = slice(RENAMED_IN_4688.iter().filter_map(|&(from, to)| {
        let (from, to) =
            (number(fields.get(from, true)?), field(to.and_then(|to| fields.get(to, true))));
        Some(quote!((#from, #to)))
    }));
    let ([channel, event_id], event_type) =
        (fields.header.map(field), field(fields.get("EventType", true)));
    quote!(Windows { channel: #channel, event_id: #event_id, event_type: #event_type, channels: #channels, renamed_in_4688: #renamed })
}

fn target(target: Target) -> TokenStream {
    match target {
        Target::Match => quote!(MATCH),
        Target::NoMatch => quote!(NO_MATCH),
        Target::Branch(branch) => {
            let branch = number(branch);
            quote!(#branch)
        }
    }
}

struct Writer<'a> {
    selection: &'a Selection<'a>,
    fields: &'a Fields,
    steps: HashMap<usize, Vec<TokenStream>>,
    /// How many of `__BUILT` are taken.
    built: usize,
}

impl Writer<'_> {
    fn built(&mut self) -> TokenStream {
        let place = number(self.built);
        self.built += 1;
        quote!(&__BUILT[#place])
    }

    fn field(&self, name: Option<&String>, source: &Source) -> TokenStream {
        name.map_or(quote!(ANY_FIELD), |name| {
            field(self.fields.get(name, source.name.is_windows()))
        })
    }

    fn source(&mut self, source: &Source) -> TokenStream {
        let detections = slice(source.detections.iter().map(|own| {
            let (variant, first, alerts) = (number(own.variant), target(own.first), self.selection.rules[&own.rule].alerts);
            let steps = slice(self.steps.get(&own.rule).into_iter().flatten());
            quote!(Detection { variant: #variant, first_branch: #first, alerts: #alerts, steps: #steps })
        }));
        let branches = slice(source.branches.iter().map(|own| {
            let (check, answer, [if_so, if_not]) =
                (number(own.check), own.answer, [own.if_so, own.if_not].map(target));
            quote!(Branch(#check, #answer, #if_so, #if_not))
        }));
        let checks = slice((0..source.checks.len()).map(|check| self.check(check, source)));
        let scans = slice(source.scans.iter().map(|scan| {
            let clauses = slice(scan.clauses.iter().filter_map(|&id| {
                let (Question::Text { patterns, .. }, id) = (&source.checks[id].question, number(id)) else { return None };
                Some(quote!(__rt::Clause { id: #id, folds: false, patterns: &[#(#patterns),*] }))
            }));
            let (field, is_cased, wakes) = (self.field(scan.field.as_ref(), source), scan.is_cased, scan.wakes);
            let gate = slice(scan.gate.iter().map(|(literal, woken)| {
                let woken = woken.iter().copied().map(number);
                quote!((#literal, &[#(#woken),*]))
            }));
            let built = self.built();
            quote!(Scan { field: #field, is_cased: #is_cased, wakes: #wakes, gate: #gate, clauses: #clauses, built: #built })
        }));
        let (name, always_awake) = (source.name.parts(), numbers(&source.always_awake));
        let wakes = slice(source.wakes.iter().map(|own| numbers(own)));
        let has_steps = source.detections.iter().any(|own| self.steps.contains_key(&own.rule));
        quote! {
            Source {
                name: [#(#name),*], has_steps: #has_steps, detections: #detections, branches: #branches, checks: #checks,
                scans: #scans, wakes: #wakes, always_awake: #always_awake,
            }
        }
    }

    fn check(&mut self, id: usize, source: &Source) -> TokenStream {
        let check = &source.checks[id];
        let question = match &check.question {
            Question::Text { is_cased, .. } => match source.scan_of(id).map(number) {
                Some(scan) => quote!(Text(#scan)),
                None => {
                    let affixes = affixes(check)
                        .into_iter()
                        .flatten()
                        .map(|(text, open_ends)| quote!((#text, [#(#open_ends),*])));
                    quote!(Affixes(#is_cased, &[#(#affixes),*]))
                }
            },
            Question::Exists => quote!(Exists),
            Question::HasValue => quote!(HasValue),
            Question::Regex(pattern) => {
                let built = self.built();
                quote!(Regex(#pattern, #built))
            }
            Question::Networks(networks) => {
                let networks =
                    networks.iter().map(|(is_v4, first, last)| quote!((#is_v4, #first, #last)));
                quote!(Networks(&[#(#networks),*]))
            }
            Question::Compare(bound, passes) => quote!(Compare(#bound, [#(#passes),*])),
            Question::SameAs(other, is_cased, open_ends) => {
                let other = self.field(Some(other), source);
                quote!(SameAs(#other, #is_cased, [#(#open_ends),*]))
            }
        };
        let field = self.field(check.field.as_ref(), source);
        quote!(Check(#field, Question::#question))
    }
}
