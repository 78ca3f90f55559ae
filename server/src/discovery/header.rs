//! What a grammar says that it serves. It is read without compiling the grammar, so that finding
//! one among many is quick and a broken one still claims its files.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use derilex_engine::limits::GLOBS;
use derilex_engine::{Grammar, GrammarFile};

use super::glob::Glob;
use super::paths::fold;

#[derive(Debug)]
pub struct Header {
    /// The grammar's name, then the other language ids that it serves.
    pub languages: Vec<String>,
    pub files: Vec<String>,
    /// The lines that start a `firstline` statement, as written.
    pub firstline: String,
    globs: OnceLock<Vec<Glob>>,
    firstline_alone: OnceLock<Option<Arc<Grammar>>>,
}

impl PartialEq for Header {
    fn eq(&self, other: &Self) -> bool {
        (&self.languages, &self.files, &self.firstline)
            == (&other.languages, &other.files, &other.firstline)
    }
}

impl Header {
    /// For a grammar that compiles, the languages and files are those of the compiled grammar.
    pub fn scan(source: &str, stem: &str) -> Self {
        let (mut languages, mut files) = (Vec::new(), Vec::new());
        let (mut statements, mut firstline) = (String::new(), String::new());
        let (mut is_plain, mut is_ambiguous) = (true, false);
        for line in source.split(['\n', '\r']).map(str::trim_start) {
            let is_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '.');
            let (keyword, rest) = line.split_at(line.find(|c| !is_word(c)).unwrap_or(line.len()));
            let rest = rest.trim_start();
            match keyword {
                "language" | "files" if !rest.starts_with('=') => {
                    let list = if keyword == "files" { &mut files } else { &mut languages };
                    is_plain &= read_words(rest, list);
                    statements.extend([line, "\n"]);
                }
                "firstline" if !rest.starts_with('=') => firstline.extend([line, "\n"]),
                // With such a name in use, a line that starts with it may continue a statement.
                "let" | "mode" | "paint" | "test" => {
                    let mut words = rest.split(['(', ',']).map(str::trim_start);
                    is_ambiguous |=
                        words.any(|word| word.starts_with("language") || word.starts_with("files"));
                }
                "language" | "files" => is_ambiguous = true,
                _ => {}
            }
        }
        let parsed = match (is_ambiguous, is_plain) {
            (true, _) => GrammarFile::parse(source, stem).grammar().cloned(),
            (false, false) => compile_alone(&statements, stem),
            (false, true) => None,
        };
        if let Some(grammar) = parsed {
            (languages, files) = (grammar.languages().to_vec(), grammar.files().to_vec());
        } else if languages.is_empty() {
            languages.push(stem.to_owned());
        }
        let (globs, firstline_alone) = Default::default();
        Self { languages, files, firstline, globs, firstline_alone }
    }

    pub fn name(&self) -> &str {
        &self.languages[0]
    }

    pub fn serves_language(&self, id: &str) -> bool {
        self.languages.iter().any(|language| language.eq_ignore_ascii_case(id))
    }

    fn globs(&self) -> &[Glob] {
        self.globs.get_or_init(|| self.files.iter().take(GLOBS).map(|one| Glob::new(one)).collect())
    }

    /// A glob with a `/` starts at `project` if there is one, and else at any folder.
    pub fn serves_file(&self, path: &Path, project: Option<&Path>) -> bool {
        let folded = |path: &Path| fold(&path.to_string_lossy());
        let any_matches = |is_for_paths: bool, subject: &str| {
            self.globs().iter().any(|one| one.is_for_paths == is_for_paths && one.matches(subject))
        };
        let matches_below = |start: &Path| {
            path.strip_prefix(start).is_ok_and(|rest| any_matches(true, &folded(rest)))
        };
        path.file_name().is_some_and(|name| any_matches(false, &folded(name.as_ref())))
            || self.globs().iter().any(|glob| glob.is_for_paths)
                && project.map_or_else(|| path.ancestors().any(matches_below), matches_below)
    }

    /// Whether it has the glob `*.EXTENSION`. `extension` is folded.
    pub fn serves_extension(&self, extension: &str) -> bool {
        self.globs().iter().any(|glob| glob.has_extension(extension))
    }

    /// Tries the `firstline` statement without the rest of the grammar. That is quick, and works
    /// in a broken grammar, but only for a statement on one line that names no `let`.
    pub fn serves_first_line_alone(&self, line: &str) -> bool {
        let grammar = self.firstline_alone.get_or_init(|| compile_alone(&self.firstline, ""));
        grammar.as_ref().is_some_and(|grammar| grammar.serves_first_line(line))
    }
}

/// The grammar that has only these statements, and the one rule that it cannot do without.
fn compile_alone(statements: &str, stem: &str) -> Option<Arc<Grammar>> {
    GrammarFile::parse(&format!("{statements}_ = any\n"), stem).grammar().cloned()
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
            let end = rest.find(|c: char| c.is_whitespace() || c == '#').unwrap_or(rest.len());
            is_plain &= !rest[..end].contains(',');
            rest.split_at(end)
        };
        is_plain &= !word.contains('\\') && !after.starts_with('#');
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
        for source in [
            "keyword = 'a'",
            "language a b-c # d\r\nfiles \"*.a\" '*.b' # \"*.c\"\r\nkeyword = 'a'",
            "keyword = 'a'\r  files \"a b#\"\rfiles \"*.{x,y}\"",
            "files \"\\u{e9}\\\"x\"\nkeyword = 'a'",
            "files = 'a'\nlanguage= 'b'\nfiles.x = 'c'",
            "let files = 'a'\nkeyword =\n  files \"*.no\"",
            "mode m(files) {\n string =\n files 'x' -> pop\n}\nstring = (t: 'a') -> push m(t)",
            "mode m(a, files) {\n string =\n files a -> pop\n}\nstring = 'a' -> push m('b', 'c')",
        ] {
            let (file, header) = (GrammarFile::parse(source, "stem"), Header::scan(source, "stem"));
            let grammar = file.grammar().unwrap_or_else(|| panic!("{:?}", file.diagnostics()));
            assert_eq!(
                (&*header.languages, &*header.files),
                (grammar.languages(), grammar.files())
            );
        }
    }

    #[test]
    fn a_broken_grammar_still_claims_its_files() {
        for source in [
            "x = (\nfiles \"*.a\"",
            "files \"*.a",
            "files “*.a”",
            "files *.a",
            "x = (\nfiles \"*.\\u{61}\"",
        ] {
            assert_eq!(Header::scan(source, "stem").files, ["*.a"], "{source}");
        }
    }

    #[test]
    fn globs() {
        let serves = |glob: &str, path: &str, project: Option<&str>| {
            Header::scan(&format!("files '{glob}'"), "stem")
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
        for name in ["/p/a.toy", "/p/a.toy.in"] {
            assert!(serves("*.toy{,.in}", name, None) && serves("?.toy{,{.in,.x}}", name, None));
        }
        assert!(serves("caf\u{e9}.*", "/p/cafe\u{301}.x", None));
        assert!(serves("cafe\u{301}/*", "/p/CAF\u{c9}/x", Some("/p")));
    }
}
