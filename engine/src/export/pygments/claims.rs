//! The names and files by which Pygments will find a lexer, and warnings for those by which it will not.
//!
//! Pygments looks at its own lexers before installed ones, and matches only the last part of a path.

use crate::Grammar;
use crate::export::Warning;
use crate::export::globs::Files;
use crate::grammar::{UnitId, quote, warning};

/// What Pygments' own lexers answer to. `tests/export/destinations.py` compares both with Pygments.
const BUILTIN_NAMES: &str = include_str!("builtin_names.txt");
const BUILTIN_GLOBS: &str = include_str!("builtin_globs.txt");

pub struct Claims {
    pub aliases: Vec<String>,
    pub globs: Vec<String>,
    pub warnings: Vec<Warning>,
}

impl Claims {
    pub fn of(grammar: &Grammar) -> Self {
        let is_in = |list: &str, word: &str| list.split_whitespace().any(|known| known == word);
        let mut aliases = Vec::from_iter(grammar.languages().iter().map(|id| id.to_lowercase()));
        let (taken, free): (Vec<_>, Vec<_>) =
            aliases.iter().cloned().partition(|alias| is_in(BUILTIN_NAMES, alias));
        let free_name = free.first().cloned().unwrap_or_else(|| format!("{}-derilex", aliases[0]));
        aliases.extend(free.is_empty().then(|| free_name.clone()));

        let Files { extensions, names, patterns } = Files::of(grammar);
        let patterns = patterns.iter().map(|glob| glob.strip_prefix("**/").unwrap_or(glob).into());
        let all = extensions.iter().map(|it| format!("*.{it}")).chain(names).chain(patterns);
        let (dropped, globs): (Vec<_>, Vec<_>) = all.partition(|glob| glob.contains(['/', '{']));
        let shared =
            Vec::from_iter(globs.iter().filter(|glob| is_in(BUILTIN_GLOBS, glob)).cloned());

        let findings = [
            ("language", taken, "Pygments has a lexer of its own, which it takes first, for"),
            ("files", shared, "Pygments has a lexer of its own, which it may take first, for"),
            (
                "files",
                dropped,
                "Pygments matches only a file's name, without braces, so cannot use",
            ),
        ];
        let warnings = findings.into_iter().filter(|(_, words, _)| !words.is_empty());
        let warnings = warnings.map(|(statement, words, cause)| {
            let words = Vec::from_iter(words.iter().map(|word| quote(word))).join(", ");
            let message = format!("{cause} {words}\nask for this one as {}", quote(&free_name));
            warning_on(grammar, statement, message)
        });
        Self { aliases, globs, warnings: warnings.collect() }
    }
}

/// On the first line that starts with `statement`, or at the start if the grammar has none.
fn warning_on(grammar: &Grammar, statement: &str, message: String) -> Warning {
    let unit = &grammar[UnitId::OWN];
    let mut start = 0;
    let mut statements = unit.source.split(['\n', '\r']).filter_map(|line| {
        let (range, mut words) = (start..start + line.len(), line.split_whitespace());
        start = range.end + 1;
        (words.next() == Some(statement) && words.next() != Some("=")).then_some(range)
    });
    Warning::new(unit, warning("inexact-export", statements.next().unwrap_or(0..0), message))
}
