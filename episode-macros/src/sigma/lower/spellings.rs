//! The names under which the logs of products other than Windows may have a rule's field.

use super::fields::Track;

/// Best first, after the name itself.
pub fn other_spellings(name: &str, product: &str) -> Vec<(String, Track)> {
    let both = |name: String| [(name.clone(), Track::Plain), (name, Track::Caseless)];
    let mut spellings = vec![(name.to_owned(), Track::Caseless)];
    match product {
        "azure" if name.eq_ignore_ascii_case("properties.message") => {
            for stand_in in ["operationName", "activityDisplayName"] {
                spellings.push((stand_in.into(), Track::Plain));
                spellings.extend(other_spellings(stand_in, product));
            }
        }
        "azure" => spellings.extend(both(format!("properties.{name}"))),
        "gcp" if name == "gcp.audit.method_name" => {
            spellings.extend(both("protoPayload.methodName".into()));
        }
        "gcp" => spellings
            .extend(name.strip_prefix("data.").map(|rest| both(rest.into())).into_iter().flatten()),
        "zeek" if name.contains('.') => spellings.extend(both(name.replace('.', "_"))),
        // Sysmon for Linux is shipped in the shapes of a Windows event.
        "linux" => spellings.push((name.into(), Track::Windows)),
        _ => {}
    }
    spellings
}
