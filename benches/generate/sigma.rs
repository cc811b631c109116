//! Sigma rules for Windows, and a log of Sysmon events as NXLog writes them.

use fastrand::Rng;

use crate::conditions::Condition;
use crate::fields::{FIELDS, Vocabulary};

/// Each category, its event id, its number of rules, and how many of 100 events it has. The last two
/// are roughly those of the public rules and of a real log.
const CATEGORIES: [(&str, u32, usize, u32); 8] = [
    ("process_creation", 1, 1200, 4),
    ("network_connection", 3, 50, 2),
    ("image_load", 7, 100, 38),
    ("process_access", 10, 25, 44),
    ("file_event", 11, 350, 3),
    ("registry_set", 13, 400, 5),
    ("pipe_created", 17, 25, 2),
    ("dns_query", 22, 250, 2),
];

pub fn files(seed: u64) -> Vec<(String, String)> {
    let random = &mut Rng::with_seed(seed);
    let words = &Vocabulary::draw(random);
    // One public rule has keywords and no category, so every value of every event is searched.
    let keywords = Vec::from_iter((0..30).map(|_| FIELDS[5].new_word(random)));
    let mut rules = format!(
        "title: keywords\nid: keywords\nlogsource: {{product: windows}}\ndetection: {{words: {keywords:?}, condition: words}}\n"
    );
    for (category, _, count, _) in CATEGORIES {
        let source = format!("product: windows, category: {category}");
        rules.extend((0..count).map(|rule| {
            Condition::draw(words, random).sigma_for(&source, &format!("{category}{rule}"))
        }));
    }
    let ids = CATEGORIES.iter().flat_map(|&(_, id, _, share)| (0..share).map(move |_| id));
    let ids = Vec::from_iter(ids);
    let log = (0..2048).map(|_| event(ids[random.usize(..ids.len())], words, random)).collect();
    vec![("windows.yml".into(), rules), ("windows.jsonl".into(), log)]
}

/// `Message` repeats all the fields, as it does in real logs.
fn event(id: u32, words: &Vocabulary, random: &mut Rng) -> String {
    let (values, mut fields, mut message) = (words.event(random), String::new(), String::new());
    let others = (0..8).map(|number| (format!("Other{number}"), random.u64(..).to_string()));
    let tested = FIELDS.iter().zip(values.split('\t'));
    for (name, value) in
        tested.map(|(field, value)| (field.name.into(), value.into())).chain(others)
    {
        fields += &format!(",{name:?}:{value:?}");
        message += &format!("{name}: {value}\r\n");
    }
    format!(
        "{{\"Channel\":\"Microsoft-Windows-Sysmon/Operational\",\"Hostname\":\"PC{}\",\"EventID\":{id},\
         \"@timestamp\":\"2026-01-01T00:00:00.000Z\",\"Message\":{message:?}{fields}}}\n",
        random.u8(..)
    )
}
