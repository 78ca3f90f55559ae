//! The bundled grammars. Their `test` statements pin token boundaries; these tests pin colours,
//! the corners of each language, line endings, and which files each grammar serves.

mod cases;
mod files;
mod literals;
mod samples;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use derilex_engine::{
    Document, Encoding, Grammar, GrammarFile, GrammarSource, Lexer, Library, TOKEN_TYPES,
};
use derilex_grammars::BUNDLED;

use crate::support::{Project, Run};

/// The bundled grammars alone, each compiled once for all tests.
struct Bundled;

impl Library for Bundled {
    fn used(&self, name: &str, _from: &str) -> Option<GrammarSource> {
        let (name, text) = BUNDLED.iter().find(|(stem, _)| *stem == name)?;
        Some(GrammarSource::new(*name, *name, *text))
    }

    fn guest(&self, name: &str) -> Option<Arc<Grammar>> {
        static COMPILED: [OnceLock<Arc<Grammar>>; BUNDLED.len()] =
            [const { OnceLock::new() }; BUNDLED.len()];
        let index = BUNDLED.iter().position(|(stem, _)| *stem == name)?;
        let source = self.used(name, "")?;
        let compile = || GrammarFile::parse_with(&source, self).grammar().unwrap().clone();
        Some(COMPILED[index].get_or_init(compile).clone())
    }
}

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

fn sample(file: &str) -> PathBuf {
    in_project("grammars/samples").join(file)
}

fn lexer(grammar: &str) -> Lexer {
    Lexer::with_library(Bundled.guest(grammar).unwrap(), Arc::new(Bundled))
}

fn document(lexer: &Lexer, text: &str) -> Document {
    let mut document = Document::new(text, Encoding::Utf8).unwrap();
    document.set_lexer(Some(lexer.clone()));
    document
}

fn semantic_tokens(document: &mut Document) -> Vec<u32> {
    let mut data = vec![];
    document.full(|batch| data.extend_from_slice(batch));
    data
}

/// Runs the binary, which must succeed without a word on standard error.
fn derilex(arguments: &[&str], files: impl IntoIterator<Item = PathBuf>) -> String {
    let run = Run::of(Project::new().command(arguments).args(files), b"");
    assert!(run.code == 0 && run.stderr.is_empty(), "{}{}", run.stdout, run.stderr);
    run.stdout
}

/// The token type of each byte; `""` is unpainted.
fn colours(grammar: &str, text: &str) -> Vec<&'static str> {
    let mut types = vec![""; text.len()];
    for (range, style) in lexer(grammar).tokens(text).flat_map(|token| token.painted()) {
        types[range].fill(TOKEN_TYPES[style.token_type() as usize]);
    }
    types
}

/// Checks that all of the last occurrence of each part has that token type.
#[track_caller]
fn check_colours(grammar: &str, text: &str, parts: &[(&str, &str)]) {
    let types = colours(grammar, text);
    for (part, expected) in parts {
        let actual = &types[text.rfind(part).unwrap()..][..part.len()];
        assert!(actual.iter().all(|one| one == expected), "{grammar}: {part:?} is {actual:?}");
    }
}

#[test]
fn bundled_grammars_are_clean_and_pass_their_own_tests() {
    for (name, source) in BUNDLED {
        assert!(source.contains("\ntest \""), "{name} has no tests");
        assert_eq!(lexer(name).grammar().name(), *name);
    }
    let files = BUNDLED.iter().map(|(name, _)| in_project(&format!("grammars/{name}.dlx")));
    derilex(&["check", "--deny-warnings"], files.chain([sample("sample.dlx")]));
}
