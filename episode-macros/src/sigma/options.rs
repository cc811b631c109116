//! The options of `#[sigma(..)]`.

use proc_macro2::{Span, TokenStream};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{Ident, ItemEnum, LitBool, LitStr, Path, Token, parse_quote};

use super::read::{LEVELS, LogSource, STATUSES};
use crate::errors::{Errors, nearest, refuse};

const NAMES: [&str; 9] =
    ["rules", "source", "level", "status", "skip", "lenient", "pipeline", "keep", "crate"];
const SOURCES: &str = "write `source = windows`, `source = any`, or `source(product = \"linux\", service = \"sshd\")`";

pub struct Options {
    pub rules: Vec<LitStr>,
    pub source: Source,
    /// Places in `LEVELS` and `STATUSES`.
    pub least_level: usize,
    pub least_status: usize,
    pub skip: Vec<LitStr>,
    pub is_lenient: bool,
    pub pipelines: Vec<LitStr>,
    pub keep: Vec<String>,
    pub runtime: Path,
    /// The environment variables that stand for paths.
    pub variables: Vec<LitStr>,
    /// Where errors about the rules point.
    pub span: Span,
}

#[derive(PartialEq)]
pub enum Source {
    Unstated,
    Windows,
    Any,
    Fixed(LogSource),
}

pub fn parse(attribute: TokenStream, item: &ItemEnum, errors: &mut Errors) -> Options {
    let mut options = Options {
        rules: Vec::new(),
        source: Source::Unstated,
        least_level: 0,
        least_status: 0,
        skip: Vec::new(),
        is_lenient: false,
        pipelines: Vec::new(),
        keep: Vec::new(),
        runtime: parse_quote!(::episode_runtime),
        variables: Vec::new(),
        span: Span::call_site(),
    };
    let all =
        |input: ParseStream| each_option(input, &NAMES, |name, input| options.read(name, input));
    if errors.keep(all.parse2(attribute)).is_some() && options.rules.is_empty() {
        errors.0.push(syn::Error::new(
            options.span,
            "say where the rules are, as in `#[sigma(rules = \"sigma/rules\")]`",
        ));
    }
    if !item.variants.is_empty() {
        errors.at(&item.variants, "`sigma` adds the variants itself; leave the enum empty");
    }
    if !item.generics.params.is_empty() {
        errors.at(&item.generics, "an enum of rules cannot be generic");
    }
    options
}

fn each_option(
    input: ParseStream,
    known: &[&str],
    mut read: impl FnMut(&Ident, ParseStream) -> syn::Result<()>,
) -> syn::Result<()> {
    let mut given = Vec::new();
    while !input.is_empty() {
        let expected = format!("expected one of `{}`", known.join("`, `"));
        let name =
            Ident::parse_any(input).map_err(|error| syn::Error::new(error.span(), &expected))?;
        match nearest(&name.to_string(), known.iter().copied()) {
            None => return refuse(&name, format_args!("unknown option `{name}`; {expected}")),
            Some(near) if name != near => {
                return refuse(
                    &name,
                    format_args!("unknown option `{name}`; did you mean `{near}`?"),
                );
            }
            _ if given.contains(&name) => {
                return refuse(&name, format_args!("`{name}` is given twice; remove one"));
            }
            _ => {}
        }
        if !(name == "source" && input.peek(syn::token::Paren))
            && input.parse::<Option<Token![=]>>()?.is_none()
        {
            return refuse(&name, format_args!("`{name}` needs a value, as in `{name} = …`"));
        }
        read(&name, input)?;
        given.push(name);
        if !input.is_empty() {
            input.parse::<Token![,]>()?;
        }
    }
    Ok(())
}

/// One item, or several in brackets.
fn list<T>(
    input: ParseStream,
    mut item: impl FnMut(ParseStream) -> syn::Result<T>,
) -> syn::Result<Vec<T>> {
    if !input.peek(syn::token::Bracket) {
        return Ok(vec![item(input)?]);
    }
    let (inside, mut items);
    syn::bracketed!(inside in input);
    items = Vec::new();
    while !inside.is_empty() {
        items.push(item(&inside)?);
        if !inside.is_empty() {
            inside.parse::<Token![,]>()?;
        }
    }
    Ok(items)
}

fn rank(input: ParseStream, words: &[&str]) -> syn::Result<usize> {
    let span = input.span();
    let word = Ident::parse_any(input).ok();
    let rank = word.and_then(|word| words.iter().position(|known| word == known));
    rank.ok_or_else(|| {
        syn::Error::new(span, format!("expected one of `{}`, without quotes", words.join("`, `")))
    })
}

impl Options {
    fn read(&mut self, name: &Ident, input: ParseStream) -> syn::Result<()> {
        match &*name.to_string() {
            "rules" => {
                (self.span, self.rules) = (input.span(), list(input, |input| self.path(input))?)
            }
            "source" => self.source = source(input)?,
            "level" => self.least_level = rank(input, &LEVELS)?,
            "status" => self.least_status = rank(input, &STATUSES)?,
            "skip" => self.skip = list(input, |input| input.parse())?,
            "lenient" => self.is_lenient = input.parse::<LitBool>()?.value,
            "pipeline" => self.pipelines = list(input, |input| self.path(input))?,
            "keep" => self.keep = list(input, |input| Ok(input.parse::<LitStr>()?.value()))?,
            _ => self.runtime = Path::parse_mod_style(input)?,
        }
        Ok(())
    }

    fn path(&mut self, input: ParseStream) -> syn::Result<LitStr> {
        if let Some(path) = input.parse()? {
            return Ok(path);
        }
        let span = input.span();
        let Some(call) = input.parse::<syn::Macro>().ok().filter(|call| call.path.is_ident("env"))
        else {
            return Err(syn::Error::new(span, "write a path in quotes, or `env!(\"NAME\")`"));
        };
        let name: LitStr = call.parse_body()?;
        self.variables.push(name.clone());
        match std::env::var(name.value()) {
            Ok(path) if !path.is_empty() => Ok(LitStr::new(&path, name.span())),
            _ => refuse(
                &name,
                format_args!("set the environment variable `{}` to a path", name.value()),
            ),
        }
    }
}

fn source(input: ParseStream) -> syn::Result<Source> {
    let span = input.span();
    if !input.peek(syn::token::Paren) {
        return match input.parse::<Ident>() {
            Ok(word) if word == "windows" => Ok(Source::Windows),
            Ok(word) if word == "any" => Ok(Source::Any),
            _ => Err(syn::Error::new(span, SOURCES)),
        };
    }
    let (inside, mut source);
    syn::parenthesized!(inside in input);
    source = LogSource::default();
    each_option(&inside, &["product", "category", "service"], |name, input| {
        *match &*name.to_string() {
            "product" => &mut source.product,
            "category" => &mut source.category,
            _ => &mut source.service,
        } = input.parse::<LitStr>()?.value().to_ascii_lowercase();
        Ok(())
    })?;
    match source.parts() {
        ["", "", ""] => Err(syn::Error::new(span, SOURCES)),
        ["windows", "", ""] => Ok(Source::Windows),
        _ => Ok(Source::Fixed(source)),
    }
}
