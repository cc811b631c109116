//! The rules, and which of them apply and are shown.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use episode_runtime::{Coverage, Episodes, Record, Rule, Sigma};
use example_common::input::{self, about, invalid};

use example_common::output::{Stdout, printable};

pub use compiled::*;

use crate::messages::{fail, say};
use crate::options::{LEVELS, Options};

/// In the order of `Rule::log_source`.
const PARTS: [&str; 3] = ["--product", "--category", "--service"];

/// A rule that states no level has the lowest.
pub fn rank(level: &str) -> usize {
    LEVELS.iter().position(|known| known.eq_ignore_ascii_case(level)).unwrap_or(0)
}

pub fn all() -> impl Iterator<Item = Threat> + Clone {
    Threat::EPISODES.iter().copied()
}

/// The rules are compiled in, so other folders in the environment would be passed over in silence.
pub fn check_environment() {
    let folders = |list: &std::ffi::OsStr| {
        let paths = std::env::split_paths(list).filter(|path| !path.as_os_str().is_empty());
        Vec::from_iter(paths.map(|path| path.canonicalize().unwrap_or(path)))
    };
    for (name, built) in [
        ("SIGMA_RULES", env!("BUILT_SIGMA_RULES")),
        ("SIGMA_PIPELINE", env!("BUILT_SIGMA_PIPELINE")),
    ] {
        let given = std::env::var_os(name).unwrap_or_default();
        if !given.is_empty() && folders(&given) != folders(built.as_ref()) {
            fail(format_args!(
                "{name} is {given:?}, but this program was built with {built:?}, and uses that. Build it again, or unset {name}"
            ));
        }
    }
}

/// What the options make of the rules.
pub struct Choice {
    /// With no fields, and with the source that the options give.
    pub blank: Record<Threat>,
    /// The rules that apply to records of that source.
    pub applying: Vec<Threat>,
    /// By variant.
    shown: Vec<bool>,
}

impl Choice {
    pub fn new(options: &Options) -> io::Result<Self> {
        let (mut blank, given) = (Record::new(), options.source().unwrap_or(["windows", "", ""]));
        options.source().into_iter().for_each(tell_of_unknown);
        let [product, category, service] = given;
        let any_applies = blank.set_source(product, category, service);
        let mut coverage = Coverage::new();
        coverage.add(&blank);
        let applies = |threat: &Threat| {
            if options.source().is_some() {
                coverage.records(*threat) > 0
            } else {
                threat.rule().gets_windows_events()
            }
        };
        let applying = Vec::from_iter(all().filter(applies));
        if let Some(given) = options.source().filter(|_| !may_say_what_it_is(options)) {
            tell_of_narrower(given, applying.len());
        }
        if !any_applies {
            return Err(invalid(format!(
                "no rule is for product {product:?}, category {category:?} and service {service:?}. Give `--product`, \
                 `--category` and `--service` as the rules' `logsource` has them; `--rules` lists the rules"
            )));
        }
        Ok(Self { blank, applying, shown: shown(options)? })
    }

    /// The shown rules that apply by the options, or because some record said what it is.
    pub fn in_play(&self, coverage: &Coverage<Threat>) -> Vec<Threat> {
        let applies = |threat| {
            self.applying.binary_search_by_key(&(threat as usize), |&other| other as usize).is_ok()
        };
        all()
            .filter(|&threat| {
                self.shows(threat) && (coverage.records(threat) > 0 || applies(threat))
            })
            .collect()
    }

    /// Only the end shows whether such records have chosen their own rules.
    pub fn finish(&self, options: &Options, coverage: &Coverage<Threat>) {
        let reached = all().filter(|&threat| coverage.records(threat) > 0).count();
        if let Some(given) = options
            .source()
            .filter(|_| may_say_what_it_is(options) && reached <= self.applying.len())
        {
            tell_of_narrower(given, self.applying.len());
        }
    }

    pub fn shows(&self, threat: Threat) -> bool {
        self.shown[threat as usize]
    }
}

fn may_say_what_it_is(options: &Options) -> bool {
    options.is_product("linux") || options.is_product("zeek")
}

/// Tells of each part of a source that no rule has, which is usually a slip.
fn tell_of_unknown(given: [&str; 3]) {
    let letters = |text: &str| text.to_lowercase().replace(['-', '_', ' '], "");
    for (part, name) in given.into_iter().enumerate().filter(|(_, name)| !name.is_empty()) {
        let known = BTreeSet::from_iter(
            all().map(|threat| threat.rule().log_source()[part]).filter(|name| !name.is_empty()),
        );
        if !known.contains(&*name.to_lowercase()) {
            let near = known.iter().copied().find(|other| letters(other) == letters(name));
            let known = near.map_or_else(|| Vec::from_iter(known).join(", "), String::from);
            fail(format_args!("no rule has `{} {name}`; write one of: {known}", PARTS[part]));
        }
    }
}

/// Tells if most rules for what is given ask for more.
fn tell_of_narrower(given: [&str; 3], applying: usize) {
    let mut narrower = BTreeMap::<String, usize>::new();
    for source in all().map(|threat| threat.rule().log_source()) {
        let parts = || PARTS.iter().zip(source).zip(given);
        let lacking = parts().filter(|((_, asked), given)| given.is_empty() && !asked.is_empty());
        let lacking =
            Vec::from_iter(lacking.map(|((option, asked), _)| format!("{option} {asked}")));
        if !lacking.is_empty()
            && parts()
                .all(|((_, asked), given)| given.is_empty() || asked.eq_ignore_ascii_case(given))
        {
            *narrower.entry(lacking.join(" ")).or_default() += 1;
        }
    }
    if let (total, Some((option, count))) =
        (narrower.values().sum::<usize>(), narrower.iter().max_by_key(|&(_, count)| count))
        && total > applying
    {
        say(format_args!(
            "warning: {applying} rules apply, and {total} more ask for a narrower source; `{option}` would reach {count} of them"
        ));
    }
}

/// A tag covers those below it, and may leave out its namespace: `t1110` covers `attack.t1110.003`.
fn has_tag(rule: &Rule, wanted: &str) -> bool {
    let wanted = format!(".{}.", wanted.to_lowercase().replace('_', "-"));
    rule.tags()
        .iter()
        .any(|tag| format!(".{}.", tag.to_lowercase().replace('_', "-")).contains(&wanted))
}

/// By variant, whether its alerts are shown.
fn shown(options: &Options) -> io::Result<Vec<bool>> {
    let least = options.level.as_deref().map_or(0, rank);
    let rules = Vec::from_iter(all().map(Sigma::rule));
    let is_tagged =
        |rule| options.tag.is_empty() || options.tag.iter().any(|tag| has_tag(rule, tag));
    let mut shown =
        Vec::from_iter(rules.iter().map(|rule| rank(rule.level()) >= least && is_tagged(rule)));
    for tag in options.tag.iter().filter(|tag| !rules.iter().any(|rule| has_tag(rule, tag))) {
        say(format_args!("warning: no rule has the tag {tag:?}"));
    }
    for argument in &options.exclude {
        let mut ids = argument.clone();
        if Path::new(argument).exists() {
            let text = input::open(argument.as_ref()).and_then(io::read_to_string);
            ids = text.map_err(about(argument.as_ref()))?;
        }
        let lines = ids.split(['\n', '\r']).filter_map(|line| line.split('#').next());
        for id in lines.flat_map(|line| line.split([',', ' ', '\t'])).filter(|id| !id.is_empty()) {
            let named =
                rules.iter().zip(&mut shown).filter(|(rule, _)| rule.id().eq_ignore_ascii_case(id));
            if named.map(|(_, shown)| *shown = false).count() == 0 {
                say(format_args!(
                    "warning: `--exclude` names {id:?}, which is neither a file nor a rule's id"
                ));
            }
        }
    }
    if !shown.contains(&true) {
        return Err(invalid("`--level`, `--tag` and `--exclude` leave no rule"));
    }
    Ok(shown)
}

/// One line for each rule, with tabs between the columns.
pub fn list() -> io::Result<()> {
    let mut out = BufWriter::new(Stdout);
    let mut line = |cells: &[&str]| {
        writeln!(out, "{}", Vec::from_iter(cells.iter().map(|cell| printable(cell))).join("\t"))
    };
    for rule in all().map(Sigma::rule) {
        let mark = match rule.log_source()[0] {
            _ if rule.gets_windows_events() => None,
            "windows" => {
                Some("no Windows event reaches it: no channel is known for its log source")
            }
            _ => Some("no Windows event reaches it: it is for another kind of log"),
        };
        line(
            &[&["compiled", rule.path(), rule.id(), rule.level(), rule.title()], mark.as_slice()]
                .concat(),
        )?;
    }
    Threat::LEFT_OUT.iter().try_for_each(|(path, reason)| line(&["left out", path, reason]))?;
    out.flush()?;
    say(format_args!(
        "{} rules are compiled, and {} are left out; no Windows event reaches {} of those compiled; {} more are deprecated or unsupported",
        Threat::EPISODES.len(),
        Threat::LEFT_OUT.len(),
        all().filter(|threat| !threat.rule().gets_windows_events()).count(),
        Threat::DEPRECATED.len(),
    ));
    Ok(())
}
