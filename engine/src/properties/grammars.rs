//! Grammars that can use and name each other, for tests.

use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::lexer::Tuning;
use crate::{Grammar, GrammarFile, GrammarSource, Lexer, Library};

/// The first is the one under test.
pub(crate) struct Grammars(Vec<(GrammarSource, OnceLock<Arc<Grammar>>)>);

impl Grammars {
    /// Each is a name and a text.
    pub fn new<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Arc<Self> {
        let entry = |(name, text)| (GrammarSource::new(name, name, text), OnceLock::new());
        Arc::new(Self(files.into_iter().map(entry).collect()))
    }

    pub fn one(source: &str) -> Arc<Self> {
        Self::new([("test", source)])
    }

    /// The first as a file, errors and all.
    pub fn file(&self) -> GrammarFile {
        GrammarFile::parse_with(&self.0[0].0, self)
    }

    pub fn first(&self) -> Arc<Grammar> {
        self.compiled(0)
    }

    pub fn lexer(self: &Arc<Self>, tuning: Tuning) -> Lexer {
        Lexer::with_all(self.first(), self.clone(), tuning)
    }

    fn compiled(&self, index: usize) -> Arc<Grammar> {
        let (source, grammar) = &self.0[index];
        let compile = || {
            let file = if index == 0 { self.file() } else { GrammarFile::parse_with(source, self) };
            let fail = || panic!("{}\n{:?}", source.text(), file.diagnostics());
            file.grammar().unwrap_or_else(fail).clone()
        };
        grammar.get_or_init(compile).clone()
    }

    #[cfg(test)]
    pub fn bundled() -> Arc<Self> {
        let folder =
            std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../grammars")).unwrap();
        let mut paths = Vec::from_iter(folder.map(|entry| entry.unwrap().path()));
        paths.retain(|path| path.extension() == Some("dlx".as_ref()));
        paths.sort();
        let texts = Vec::from_iter(paths.iter().map(|path| std::fs::read_to_string(path).unwrap()));
        let names = paths.iter().map(|path| path.file_stem().unwrap().to_str().unwrap());
        Self::new(names.zip(texts.iter().map(String::as_str)))
    }

    /// The first with a glob for a file of this name.
    #[cfg(test)]
    pub fn serving(&self, file_name: &str) -> Option<Arc<Grammar>> {
        let matches =
            |glob: &String| globset::Glob::new(glob).unwrap().compile_matcher().is_match(file_name);
        (0..self.0.len())
            .map(|index| self.compiled(index))
            .find(|it| it.files().iter().any(matches))
    }
}

impl Library for Grammars {
    fn used(&self, name: &str, from: &str) -> Option<GrammarSource> {
        self.0.iter().map(|(source, _)| source).find(|it| it.id() == name && name != from).cloned()
    }

    fn guest(&self, tag: &str) -> Option<Arc<Grammar>> {
        let index = self.0.iter().position(|(source, _)| source.id().eq_ignore_ascii_case(tag))?;
        Some(self.compiled(index))
    }
}

impl fmt::Display for Grammars {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0
            .iter()
            .try_for_each(|(source, _)| writeln!(f, "# {}.dlx\n{}", source.id(), source.text()))
    }
}
