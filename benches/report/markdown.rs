//! Tables, and the places in the docs where they go.

use std::io;

pub fn table(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let line = |cells: &[String]| format!("| {} |\n", cells.join(" | "));
    let rule = format!("|---|{}\n", "---:|".repeat(header.len() - 1));
    let header: Vec<String> = header.iter().map(|&cell| cell.to_owned()).collect();
    [line(&header), rule].into_iter().chain(rows.into_iter().map(|row| line(&row))).collect()
}

/// Replaces what stands between `<!-- name -->` and the next `<!-- end -->`.
pub fn fill(path: &str, sections: &[(&str, String)]) -> io::Result<()> {
    let mut text = std::fs::read_to_string(path)?;
    for (name, contents) in sections {
        let marker = format!("<!-- {name} -->\n");
        let start = text.find(&marker).map(|at| at + marker.len());
        let range =
            start.and_then(|start| Some(start..start + text[start..].find("<!-- end -->")?));
        text.replace_range(
            range.ok_or_else(|| io::Error::other(format!("{path} has no place for {name}")))?,
            contents,
        );
    }
    std::fs::write(path, text)
}
