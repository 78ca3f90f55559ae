//! What a grammar says that it serves. It is read without compiling the grammar, so that finding
//! one among many is quick and a broken one still claims its files.

use std::path::Path;
use std::sync::OnceLock;

use derilex_engine::{Grammar, GrammarFile};
use globset::{GlobBuilder, GlobSet};

#[derive(Debug)]
pub struct Header {
    /// The grammar's name, then the other language ids that it serves.
    pub languages: Vec<String>,
    pub files: Vec<String>,
    globs: OnceLock<Globs>,
}

/// In lower case, as is what they are matched against.
#[derive(Debug)]
struct Globs {
    of_names: GlobSet,
    of_paths: GlobSet,
}

impl PartialEq for Header {
    fn eq(&self, other: &Self) -> bool {
        self.languages == other.languages && self.files == other.files
    }
}

impl Header {
    fn new(languages: Vec<String>, files: Vec<String>) -> Self {
        Self { languages, files, globs: OnceLock::new() }
    }

    pub fn of(grammar: &Grammar) -> Self {
        Self::new(grammar.languages().to_vec(), grammar.files().to_vec())
    }

    /// For a grammar that compiles, this equals [`Header::of`] it.
    pub fn scan(source: &str, stem: &str) -> Self {
        let (mut languages, mut files) = (Vec::new(), Vec::new());
        let mut is_plain = true;
        for line in source.split(['\n', '\r']).map(str::trim_start) {
            let is_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '.');
            let (keyword, rest) = line.split_at(line.find(|c| !is_word(c)).unwrap_or(line.len()));
            let rest = rest.trim_start();
            match keyword {
                "language" | "files" if !rest.starts_with('=') => {
                    let list = if keyword == "files" { &mut files } else { &mut languages };
                    is_plain &= read_words(rest, list);
                }
                // With such a name in use, a line that starts with it may continue a statement.
                "let" | "mode" | "paint" | "test" => {
                    is_plain &= !rest.starts_with("language") && !rest.starts_with("files");
                    is_plain &= !rest.contains("(language") && !rest.contains("(files");
                }
                "language" | "files" => is_plain = false,
                _ => {}
            }
        }
        if !is_plain && let Some(grammar) = GrammarFile::parse(source, stem).grammar() {
            return Self::of(grammar);
        }
        if languages.is_empty() {
            languages.push(stem.to_owned());
        }
        Self::new(languages, files)
    }

    pub fn name(&self) -> &str {
        &self.languages[0]
    }

    pub fn serves_language(&self, id: &str) -> bool {
        self.languages.iter().any(|language| language.eq_ignore_ascii_case(id))
    }

    /// A glob with a `/` starts at `project` if there is one, and else at any folder.
    pub fn serves_file(&self, path: &Path, project: Option<&Path>) -> bool {
        let globs = self.globs.get_or_init(|| Globs::new(&self.files));
        let lower = |path: &Path| path.to_string_lossy().to_lowercase();
        let is_match = |start: &Path| {
            path.strip_prefix(start).is_ok_and(|rest| globs.of_paths.is_match(lower(rest)))
        };
        path.file_name().is_some_and(|name| globs.of_names.is_match(lower(name.as_ref())))
            || !globs.of_paths.is_empty()
                && project.map_or_else(|| path.ancestors().any(is_match), is_match)
    }
}

impl Globs {
    fn new(files: &[String]) -> Self {
        let set = |of_paths: bool| {
            let build = |glob: &str| {
                GlobBuilder::new(glob).backslash_escape(true).literal_separator(of_paths).build()
            };
            let globs = files.iter().filter(|glob| glob.contains('/') == of_paths);
            // A broken grammar's globs are unchecked, and nested braces are matched by recursion.
            let globs = globs.filter(|glob| glob.matches('{').count() <= 32);
            let globs = globs.filter_map(|glob| {
                let glob = glob.trim_start_matches("./").trim_start_matches('/').to_lowercase();
                build(&glob).ok()
            });
            GlobSet::new(globs).unwrap_or_else(|_| GlobSet::empty())
        };
        Self { of_names: set(false), of_paths: set(true) }
    }
}

/// Adds a line's names and quoted strings to `list`. False if some need the real parser.
fn read_words(mut rest: &str, list: &mut Vec<String>) -> bool {
    const QUOTES: [char; 6] = ['"', '\'', '“', '”', '‘', '’'];
    let mut is_plain = true;
    while let Some(first) = rest.chars().next().filter(|&first| first != '#') {
        let (word, after) = if QUOTES.contains(&first) {
            let inside = &rest[first.len_utf8()..];
            let closes = |c: char| if first.is_ascii() { c == first } else { QUOTES.contains(&c) };
            inside.split_once(closes).unwrap_or((inside, ""))
        } else {
            rest.split_at(rest.find(|c: char| c.is_whitespace() || c == '#').unwrap_or(rest.len()))
        };
        is_plain &= !word.contains(['\\', ',']) && !after.starts_with('#');
        list.push(word.to_owned());
        rest = after.trim_start();
    }
    is_plain
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scanning_agrees_with_compiling() {
        let awkward = [
            "keyword = 'a'",
            "language a b-c # d\r\nfiles \"*.a\" '*.b' # \"*.c\"\r\nkeyword = 'a'",
            "keyword = 'a'\r  files \"a b#\"\rfiles \"*.{x,y}\"",
            "files \"\\u{e9}\\\"x\"\nkeyword = 'a'",
            "files = 'a'\nlanguage= 'b'\nfiles.x = 'c'",
            "let files = 'a'\nkeyword =\n  files \"*.no\"",
            "mode m(files) {\n string =\n files 'x' -> pop\n}\nstring = (t: 'a') -> push m(t)",
        ];
        let awkward = awkward.map(|source| ("stem", source));
        for (stem, source) in derilex_grammars::BUNDLED.iter().chain(&awkward) {
            let file = GrammarFile::parse(source, stem);
            let grammar = file.grammar().unwrap_or_else(|| panic!("{:?}", file.diagnostics()));
            assert_eq!(Header::scan(source, stem), Header::of(grammar), "{source}");
        }
    }

    #[test]
    fn a_broken_grammar_still_claims_its_files() {
        for source in ["x = (\nfiles \"*.a\"", "files \"*.a", "files “*.a”", "files *.a"] {
            assert_eq!(Header::scan(source, "stem").files, ["*.a"], "{source}");
        }
    }

    #[test]
    fn globs() {
        let serves = |glob: &str, path: &str, project: Option<&str>| {
            Header::new(vec![], vec![glob.into()])
                .serves_file(path.as_ref(), project.map(Path::new))
        };
        assert!(serves("*.toy", "/p/a b/É.TOY", None));
        assert!(serves("é*", "/p/É.toy", None));
        assert!(!serves("*.toy", "/p/a.toy/b", None));
        assert!(!serves("a[1", "/p/a[1", None));
        assert!(serves("conf/*.x", "/p/conf/a.x", Some("/p")));
        assert!(!serves("conf/*.x", "/p/conf/deep/a.x", Some("/p")));
        assert!(!serves("conf/*.x", "/p/deep/conf/a.x", Some("/p")));
        assert!(serves("**/conf/*.x", "/p/deep/conf/a.x", Some("/p")));
        assert!(serves("conf/*.x", "/p/deep/conf/a.x", None));
    }
}
