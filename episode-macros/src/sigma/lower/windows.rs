//! How the rules for Windows are read, where real logs differ from what the rules say.
//!
//! This comes after the digests, so that a correction changes no snapshot.

use crate::sigma::read::{Check, Logic, Question};

/// What Security 4688 has in place of Sysmon's fields. Its `ProcessId` is the parent's, so no
/// field stands for that.
pub const RENAMED_IN_4688: [(&str, Option<&str>); 4] = [
    ("Image", Some("NewProcessName")),
    ("ParentImage", Some("ParentProcessName")),
    ("IntegrityLevel", Some("MandatoryLabel")),
    ("ProcessId", None),
];

/// What some shippers call the fields of an event's header, best first.
pub const STAND_INS: [(&str, &[&str]); 3] = [
    ("Provider_Name", &["SourceName", "Provider", "ProviderName"]),
    ("Computer", &["Hostname"]),
    ("EventID", &["EventId"]),
];

/// What Hayabusa's rules may call a field. `fields.rs` has three more, which are no plain names.
pub const ALIASES: [(&str, &str); 4] = [
    ("RdsGtwErrorCode", "ErrorCode"),
    ("UserDataPossibleCause", "PossibleCause"),
    ("ProviderName", "Provider_Name"),
    ("ComputerName", "Computer"),
];

/// An `.evtx` file has the code where some shippers write the words.
const CODES: [(&str, &str); 6] = [
    ("WriteData", "%%4417"),
    ("AppendData", "%%4418"),
    ("AddSubdirectory", "%%4418"),
    ("DELETE", "%%1537"),
    ("Success removed", "%%8448"),
    ("Failure removed", "%%8450"),
];
const WITH_CODES: [&str; 2] = ["AccessList", "AuditPolicyChanges"];

pub fn corrected(logic: &Logic) -> Logic {
    let (Check { field, question }, answer) = match logic {
        Logic::All(sides) => return Logic::join(true, sides.iter().map(corrected)),
        Logic::Any(sides) => return Logic::join(false, sides.iter().map(corrected)),
        Logic::Is(check, answer) => (check, *answer),
    };
    let is = |question, answer| Logic::Is(Check { field: field.clone(), question }, answer);
    let (patterns, is_cased) = match *question {
        Question::HasValue => return is(Question::IsEmpty, !answer),
        Question::Text { ref patterns, is_cased } if field.is_some() => (patterns, is_cased),
        _ => return logic.clone(),
    };
    let mut others = Vec::from_iter(patterns.iter().filter(|pattern| !pattern.is_empty()).cloned());
    let has_empty = others.len() < patterns.len();
    if field.as_deref().is_some_and(|name| WITH_CODES.contains(&name)) {
        let contains =
            |text: &str| format!("*{}*", if is_cased { text.into() } else { text.to_lowercase() });
        let pairs = CODES.into_iter().flat_map(|(words, code)| [[words, code], [code, words]]);
        let pairs = pairs.map(|pair| pair.map(contains));
        others.extend(
            pairs
                .filter(|[written, other]| patterns.contains(written) && !patterns.contains(other))
                .map(|[_, other]| other),
        );
    }
    let others = (!others.is_empty()).then_some(Question::Text { patterns: others, is_cased });
    let questions = has_empty.then_some(Question::IsEmpty).into_iter().chain(others);
    Logic::join(!answer, questions.map(|question| is(question, answer)))
}
