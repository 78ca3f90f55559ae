//! One glob of a `files` line. Compiling a glob takes far longer than starting the program does,
//! so its literal parts are tried first, and nearly always decide.

use std::sync::OnceLock;

use derilex_engine::lookup::{has_extension, outlines, relative};
use globset::{GlobBuilder, GlobSet};

use super::paths::fold;

/// A broken grammar's globs are unchecked, and globset matches nested braces by recursion.
const BRACES: usize = 32;
const BYTES: usize = 1024;

#[derive(Debug)]
pub struct Glob {
    /// Folded, as is whatever it is matched against.
    pattern: String,
    /// With a `/` it is matched against a relative path, and else against a file's name.
    pub is_for_paths: bool,
    /// The pattern with its braces multiplied out and `?` for each class, if it is that simple.
    outlines: Option<Vec<String>>,
    compiled: OnceLock<GlobSet>,
}

impl Glob {
    pub fn new(written: &str) -> Self {
        let pattern = fold(relative(written));
        let is_too_large = pattern.len() > BYTES || pattern.matches('{').count() > BRACES;
        Self {
            is_for_paths: written.contains('/'),
            outlines: if is_too_large { Some(Vec::new()) } else { outlines(&pattern) },
            pattern,
            compiled: OnceLock::new(),
        }
    }

    /// `subject` is folded.
    pub fn matches(&self, subject: &str) -> bool {
        let Some(outlines) = &self.outlines else { return self.matches_compiled(subject) };
        outlines.iter().any(|outline| {
            let suffix = outline.strip_prefix('*');
            if self.is_for_paths || suffix.unwrap_or(outline).contains(['*', '?']) {
                outline.split(['*', '?', '/']).all(|literal| subject.contains(literal))
                    && self.matches_compiled(subject)
            } else {
                suffix.map_or(subject == outline, |suffix| subject.ends_with(suffix))
            }
        })
    }

    fn matches_compiled(&self, subject: &str) -> bool {
        let compile = || {
            let mut builder = GlobBuilder::new(&self.pattern);
            builder.backslash_escape(true).empty_alternates(true);
            let glob = builder.literal_separator(self.is_for_paths).build();
            glob.and_then(|glob| GlobSet::new([glob])).unwrap_or_else(|_| GlobSet::empty())
        };
        self.compiled.get_or_init(compile).is_match(subject)
    }

    /// Whether it is `*.EXTENSION`, or has that among its alternatives. `extension` is folded.
    pub fn has_extension(&self, extension: &str) -> bool {
        self.outlines.as_ref().is_some_and(|all| has_extension(all, extension))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_literal_parts_decide_as_globset_does() {
        let pieces =
            ["a", "b", ".", "*", "*", "?", "{a,}", "{b,a.}", "[!a]", "[]a]", "**/", "/", "{", "}"];
        let rare = ["[", "]", ",", "\\", "é"];
        let random = &mut fastrand::Rng::with_seed(1);
        let mut text = |common: &[&str]| -> String {
            let length = random.usize(1..5);
            let mut piece = || {
                let from = if random.u8(..12) == 0 { &rare[..] } else { common };
                from[random.usize(..from.len())]
            };
            (0..length).map(|_| piece()).collect()
        };
        let mut matches = 0;
        for _ in 0..1000 {
            let glob = Glob::new(&text(&pieces));
            for _ in 0..20 {
                let mut subject = text(&["a", "b", "a.", ".b"]);
                if glob.is_for_paths {
                    subject = format!("{}/{subject}", text(&["a", "b"]));
                }
                let expected = glob.matches_compiled(&subject);
                assert_eq!(glob.matches(&subject), expected, "{} on {subject}", glob.pattern);
                matches += usize::from(expected);
            }
        }
        assert!(matches > 1000, "{matches}");
    }

    #[test]
    fn extensions_are_found_among_alternatives() {
        let has = |glob, extension| Glob::new(glob).has_extension(extension);
        assert!(has("*.PY", "py") && has("*.{c,h}", "h") && has("*.toy{,.in}", "toy.in"));
        let many = Vec::from_iter((0..200).map(|number| format!("x{number}"))).join(",");
        assert!(has("*.{a,{b,c}}", "b") && has("*.{a,[{,],b}", "b") && has("*.{\\{,b}", "b"));
        assert!(Glob::new(&format!("*.{{{many}}}")).has_extension("x199"));
        assert!(!has("*.*", "*") && !has("*.[ch]", "?") && !has("a.py", "py") && !has("*", "py"));
    }
}
