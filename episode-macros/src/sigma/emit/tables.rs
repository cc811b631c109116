//! Prints the runtime's `sigma::Tables`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use crate::emit::{number, numbers, optional, slice};
use crate::model::TallyKind;
use crate::sigma::lower::{Answering, Claim, FieldId, Home, Jump, Rule, Source, Tables};
use crate::sigma::options;
use crate::sigma::read::{About, LEVELS, STATUSES};
use crate::sigma::select::channels;

/// The body of `Sigma::__tables`. Its own block keeps the short names away from the user's.
pub fn tables(tables: &Tables, records: &options::Source) -> TokenStream {
    let Tables { fields, reads_all_values, .. } = tables;
    let mut built = Built::default();
    let sources = slice(
        tables
            .sources
            .iter()
            .enumerate()
            .map(|(place, lowered)| source(place, lowered, &mut built)),
    );
    let [indexes, expressions] = [built.indexes, built.expressions].map(number);
    let rules = slice(tables.rules.iter().map(|lowered| rule(lowered, tables)));
    let correlations = slice(tables.correlations.iter().map(|correlation| {
        let part = |(variant, fields): &(usize, Vec<String>)| {
            let (variant, fields) = (number(*variant), slice(fields));
            quote!(Part { variant: #variant, fields: #fields })
        };
        let sources = slice(correlation.sources.iter().copied().map(number));
        let steps = slice(correlation.steps.iter().map(|parts| slice(parts.iter().map(part))));
        quote!(Correlation { sources: #sources, steps: #steps })
    }));
    let names =
        slice(fields.named.keys().zip(0_u32..).map(|(name, place)| quote!((#name, #place))));
    let fields_by_name = slice(fields.named.values().map(|by_track| {
        let by_track = by_track.map(|field| field.map_or(FieldId::None, FieldId::Number));
        quote!([#(#by_track),*])
    }));
    let has_linux = tables.sources.iter().any(|source| source.name.product == "linux");
    let linux_sysmon = channels::of_sysmon()
        .filter(|_| has_linux && !matches!(records, options::Source::Unstated));
    let linux_sysmon = slice(linux_sysmon.map(|(name, events)| quote!((#name, &[#(#events),*]))));
    let zeek_service = fields.zeek_service;
    let places = number((4 * fields.named.len() + 1).next_power_of_two());
    let longest_name = number(fields.named.keys().map(String::len).max().unwrap_or(0));
    let field_table = slice(fields.all.iter().map(|field| {
        let [parent, from_header, from_payload] = [field.parent, field.from_header, field.from_payload];
        let demotion = number(field.demotion);
        quote!(Field { parent: #parent, from_header: #from_header, demotion: #demotion, from_payload: #from_payload })
    }));
    let first_source = match records {
        options::Source::Unstated => None,
        options::Source::Windows | options::Source::Any => Some(["windows", "", ""]),
        options::Source::Fixed(source) => Some(source.parts()),
    };
    let first_source = optional(first_source.map(|parts| quote!([#(#parts),*])));
    let windows = windows(tables);
    quote! {
        use __rt::sigma::*;
        static __INDEXES: [__rt::Index; #indexes] = [const { __rt::Index::new() }; #indexes];
        static __EXPRESSIONS: [Expression; #expressions] = [const { Expression::new() }; #expressions];
        static __NAMES: __rt::Literals<#places> = __rt::Literals::new(#names);
        static __TABLES: Tables = Tables {
            rules: #rules,
            place_of_name: |__text| __NAMES.get(__text),
            fields_by_name: #fields_by_name,
            linux_sysmon: #linux_sysmon,
            zeek_service: [#(#zeek_service),*],
            longest_name: #longest_name,
            fields: #field_table,
            reads_all_values: #reads_all_values,
            correlations: #correlations,
            sources: #sources,
            first_source: #first_source,
            windows: #windows,
        };
        &__TABLES
    }
}

impl ToTokens for FieldId {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        match *self {
            Self::Number(field) => number(field).to_tokens(tokens),
            Self::Payload => tokens.extend(quote!(PAYLOAD_FIELD)),
            Self::Any => tokens.extend(quote!(ANY_FIELD)),
            Self::None => tokens.extend(quote!(NO_FIELD)),
        }
    }
}

impl ToTokens for Jump {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        match *self {
            Self::Branch(branch) => number(branch).to_tokens(tokens),
            Self::Match => tokens.extend(quote!(MATCH)),
            Self::NoMatch => tokens.extend(quote!(NO_MATCH)),
        }
    }
}

fn rule(
    Rule { about, path, fields, home, gets_windows_events }: &Rule,
    tables: &Tables,
) -> TokenStream {
    let About { id, title, author, description, tags, references, false_positives, .. } = about;
    let level = about.level.map_or("", |level| LEVELS[level]);
    let status = about.status.map_or("", |status| STATUSES[status]);
    let [tags, references, false_positives, fields] =
        [tags, references, false_positives, fields].map(slice);
    let (kind, place, log_source) = match *home {
        Home::Source(source) => {
            (quote!(Source), number(source), tables.sources[source].name.parts())
        }
        Home::Correlation(correlation) => (quote!(Correlation), number(correlation), [""; 3]),
    };
    quote! {
        Rule(About {
            id: #id, title: #title, author: #author, description: #description, path: #path, level: #level, status: #status,
            tags: #tags, references: #references, false_positives: #false_positives, fields: #fields,
            log_source: &[#(#log_source),*], gets_windows_events: #gets_windows_events, home: Home::#kind(#place),
        })
    }
}

fn windows(Tables { fields, channels, renamed_in_4688, .. }: &Tables) -> TokenStream {
    let claim = |Claim { source, event, unless_event_type, is_4688 }: &Claim| {
        let source = number(*source);
        let event = optional(*event);
        let unless = slice(*unless_event_type);
        quote!(Claim { source: #source, event: #event, unless_event_type: #unless, is_4688: #is_4688 })
    };
    let channels = slice(channels.iter().map(|(name, claims)| {
        let claims = slice(claims.iter().map(claim));
        quote!((#name, #claims))
    }));
    let renamed = slice(renamed_in_4688.iter().map(|(from, to)| quote!((#from, #to))));
    let aliases = slice(fields.aliases.iter().map(|(name, field)| quote!((#name, #field))));
    let [channel, event_id] = fields.header;
    let [event_type, tested] = ["EventType", "EventID"].map(|name| fields.get(name, true));
    quote! {
        Windows {
            channel: #channel, event_id: #event_id, event_type: #event_type, tested_event_id: #tested,
            aliases: #aliases, channels: #channels, renamed_in_4688: #renamed,
        }
    }
}

/// How many of the statics are taken that hold what is built on first use.
#[derive(Default)]
struct Built {
    indexes: usize,
    expressions: usize,
}

fn take(count: &mut usize) -> proc_macro2::Literal {
    *count += 1;
    number(*count - 1)
}

fn source(place: usize, source: &Source, built: &mut Built) -> TokenStream {
    let detections = slice(source.detections.iter().map(|detection| {
        let steps = slice(detection.steps.iter().map(|step| {
            let (test, key, measured) = (number(step.test), slice(&step.key), &step.measured);
            let measure = match step.measure {
                Some(TallyKind::Distinct) => quote!(Distinct(&[#(#measured),*])),
                Some(TallyKind::Sum) => quote!(Sum(#(#measured)*)),
                _ => quote!(Nothing),
            };
            quote!(Step { test: #test, key: #key, measure: Measured::#measure })
        }));
        let (variant, first, alerts) = (number(detection.variant), detection.first, detection.alerts);
        quote!(Detection { variant: #variant, first_branch: #first, alerts: #alerts, steps: #steps })
    }));
    let branches = slice(source.branches.iter().map(|branch| {
        let (check, answer, if_so, if_not) =
            (number(branch.check), branch.answer, branch.if_so, branch.if_not);
        quote!(Branch(#check, #answer, #if_so, #if_not))
    }));
    let checks = slice(source.checks.iter().map(|(field, answering)| {
        let question = question(answering, built);
        quote!(Check(#field, Question::#question))
    }));
    let scans = slice(source.scans.iter().map(|scan| {
        let clauses = slice(scan.clauses.iter().map(|(id, patterns)| {
            let (id, folds) = (number(*id), !scan.is_cased);
            quote!(__rt::Clause { id: #id, folds: #folds, patterns: &[#(#patterns),*] })
        }));
        let (field, is_cased, is_open_ended, index) = (scan.field, scan.is_cased, scan.is_open_ended, take(&mut built.indexes));
        let size = number(scan.clauses.iter().map(|(_,patterns)| patterns.len()).sum());
        quote!(Scan { field: #field, size: #size, is_cased: #is_cased, is_open_ended: #is_open_ended, clauses: #clauses, index: &__INDEXES[#index] })
    }));
    let event_ids = slice(source.event_ids.iter().map(|&(id, check)| {
        let check = number(check);
        quote!((#id, #check))
    }));
    let (name, is_windows, has_aliases) =
        (source.name.parts(), source.name.is_windows(), source.has_aliases);
    let [place, waking_scans, first_note] =
        [place, source.waking_scans, source.first_note].map(number);
    let [always_awake, correlations] =
        [&source.always_awake, &source.correlations].map(|list| numbers(list));
    let wakes = slice(source.wakes.iter().map(|list| numbers(list)));
    let (fields, sign_in) = (slice(&source.fields), source.sign_in);
    let stand_ins =
        slice(source.stand_ins.iter().map(|(field, others)| quote!((#field, &[#(#others),*]))));
    quote! {
        Source {
            number: #place, name: [#(#name),*], is_windows: #is_windows, has_aliases: #has_aliases,
            stand_ins: #stand_ins, sign_in: [#(#sign_in),*],
            detections: #detections, branches: #branches, checks: #checks, scans: #scans, waking_scans: #waking_scans,
            wakes: #wakes, always_awake: #always_awake,
            fields: #fields, event_ids: #event_ids, first_note: #first_note, correlations: #correlations,
        }
    }
}

fn question(answering: &Answering, built: &mut Built) -> TokenStream {
    match answering {
        &Answering::Text(scan, clause, is_simple) => {
            let [scan, clause] = [scan, clause].map(number);
            quote!(Text(#scan, #clause, #is_simple))
        }
        Answering::Exists => quote!(Exists),
        Answering::HasValue => quote!(HasValue),
        Answering::IsEmpty => quote!(IsEmpty),
        Answering::Regex(pattern) => {
            let place = take(&mut built.expressions);
            quote!(Regex(#pattern, &__EXPRESSIONS[#place]))
        }
        Answering::Networks(networks) => {
            let networks =
                networks.iter().map(|(is_v4, first, last)| quote!((#is_v4, #first, #last)));
            quote!(Networks(&[#(#networks),*]))
        }
        Answering::Compare(bound, passes) => quote!(Compare(#bound, [#(#passes),*])),
        Answering::SameAs(other, is_cased, open_ends) => {
            quote!(SameAs(#other, #is_cased, [#(#open_ends),*]))
        }
    }
}
