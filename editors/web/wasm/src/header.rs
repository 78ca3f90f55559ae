//! The names to which a grammar answers.

use derilex_engine::{Grammar, GrammarFile};

/// A glob that stands for more patterns than this names no extension, as on the command line.
const ALTERNATIVES: usize = 64;

/// All in lower case.
#[derive(Clone)]
pub struct Header {
    /// The grammar's name, then the other language ids that it serves.
    pub languages: Vec<String>,
    /// The `EXT` of each `*.EXT` glob.
    pub extensions: Vec<String>,
}

impl Header {
    pub fn of(grammar: &Grammar) -> Self {
        let patterns = grammar.files().iter().filter_map(|glob| without_braces(glob)).flatten();
        let extensions = patterns.filter_map(|one| Some(one.strip_prefix("*.")?.to_lowercase()));
        Self {
            languages: grammar.languages().iter().map(|id| id.to_lowercase()).collect(),
            extensions: extensions.filter(|one| !one.contains(['*', '?', '[', '\\'])).collect(),
        }
    }

    /// Reads only the `language` and `files` lines, which is far quicker than compiling the rules.
    pub fn of_bundled(stem: &str, source: &str) -> Self {
        let is_header = |line: &&str| line.starts_with("language ") || line.starts_with("files \"");
        let lines = source.lines().filter(is_header).chain(["_ = any"]);
        let file = GrammarFile::parse(&Vec::from_iter(lines).join("\n"), stem);
        Self::of(file.grammar().expect("a bundled grammar's header is valid"))
    }
}

/// The patterns that `glob` stands for; `None` if they are too many or its braces nest.
fn without_braces(glob: &str) -> Option<Vec<String>> {
    let mut groups = glob.split('{');
    let mut patterns = vec![groups.next()?.to_owned()];
    for group in groups {
        let (choices, after) = group.split_once('}')?;
        let choose = |start| choices.split(',').map(move |one| format!("{start}{one}{after}"));
        patterns = patterns.iter().flat_map(choose).collect();
        if patterns.len() > ALTERNATIVES {
            return None;
        }
    }
    Some(patterns)
}
