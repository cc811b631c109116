//! The event of the rules on text.

#[derive(Clone, Copy)]
pub struct Process<'a> {
    pub line: &'a str,
    pub image: &'a str,
    pub parent: &'a str,
    pub parent_line: &'a str,
    pub original: &'a str,
    pub description: &'a str,
    pub product: &'a str,
    pub hashes: &'a str,
    pub integrity: &'a str,
    pub company: &'a str,
    pub user: &'a str,
    pub host: &'a str,
    pub ids: [u32; 10],
}

pub type Start = Process<'static>;

const TABLE: &str = include_str!(concat!(env!("OUT_DIR"), "/processes.tsv"));

fn parse(row: &'static str) -> Start {
    let mut cells = row.split('\t');
    let mut next = || cells.next().expect("a cell for each field");
    Process {
        line: next(),
        image: next(),
        parent: next(),
        parent_line: next(),
        original: next(),
        description: next(),
        product: next(),
        hashes: next(),
        integrity: next(),
        company: next(),
        user: next(),
        host: "",
        ids: [0; 10],
    }
}

pub fn starts() -> Vec<Start> {
    TABLE.lines().map(parse).collect()
}

/// The same for plain guards, which are not charged for it.
pub fn starts_in_lower_case() -> Vec<Start> {
    TABLE.to_ascii_lowercase().leak().lines().map(parse).collect()
}
