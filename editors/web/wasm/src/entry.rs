//! One grammar of the catalog, and the names to which it answers.

use std::sync::{Arc, OnceLock};

use derilex_engine::lookup::{self, Names};
use derilex_engine::{Grammar, GrammarFile, GrammarSource};

use crate::call::Failure;

pub struct Entry {
    pub source: GrammarSource,
    languages: Vec<String>,
    /// Of all its globs, folded.
    outlines: Vec<String>,
    pub compiled: OnceLock<Result<Arc<Grammar>, Failure>>,
}

impl Entry {
    /// It is not compiled yet: `header` only gives the `language` and `files` statements.
    pub fn new(source: GrammarSource, header: &Grammar) -> Self {
        let outlines = |glob: &String| lookup::outlines(&Self::fold(lookup::relative(glob)));
        Self {
            source,
            languages: header.languages().to_vec(),
            outlines: header.files().iter().filter_map(outlines).flatten().collect(),
            compiled: OnceLock::new(),
        }
    }

    /// Reads only the `language` and `files` lines, which is far quicker than compiling the rules.
    pub fn bundled(source: GrammarSource) -> Self {
        let is_header = |line: &&str| line.starts_with("language ") || line.starts_with("files \"");
        let lines = source.text().lines().filter(is_header).chain(["_ = any"]);
        let file = GrammarFile::parse(&Vec::from_iter(lines).join("\n"), source.stem());
        Self::new(source, file.grammar().expect("a bundled grammar's header is valid"))
    }

    pub fn uncompiled(&self) -> Self {
        Self {
            source: self.source.clone(),
            languages: self.languages.clone(),
            outlines: self.outlines.clone(),
            compiled: OnceLock::new(),
        }
    }

    pub fn name(&self) -> &str {
        &self.languages[0]
    }
}

impl Names for Entry {
    /// The command line also composes accents, for which the tables are too large.
    fn fold(name: &str) -> String {
        name.to_lowercase()
    }

    fn languages(&self) -> &[String] {
        &self.languages
    }

    fn has_stem(&self, stem: &str) -> bool {
        self.source.stem() == stem
    }

    fn has_extension(&self, extension: &str) -> bool {
        lookup::has_extension(&self.outlines, extension)
    }
}
