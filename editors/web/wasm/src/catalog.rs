//! The grammars that were added and the bundled ones, found by name as the command line finds them.
//! The added ones stand for the files of a project's folder. Each is compiled when it is first used.

use std::sync::{Arc, LazyLock};

use derilex_engine::lookup::{named, tagged};
use derilex_engine::{Grammar, GrammarFile, GrammarSource, Lexer, Library, Severity};

use crate::call::Failure;
use crate::entry::Entry;

/// An id is a path, `STEM.dlx` in one of these folders: an export names its copy of the grammar by it.
const ADDED_FOLDER: &str = "added/";
const BUNDLED_FOLDER: &str = "bundled/";

static BUNDLED: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let entry = |&(stem, text): &(&str, &str)| {
        Entry::bundled(GrammarSource::new(format!("{BUNDLED_FOLDER}{stem}.dlx"), stem, text))
    };
    derilex_grammars::BUNDLED.iter().map(entry).collect()
});

/// It never changes, so a document keeps the guests that it was opened with.
#[derive(Default)]
pub struct Catalog {
    /// In the order of their stems.
    added: Vec<Entry>,
}

/// A grammar's text that is not in the catalog, parsed as if it were.
pub struct Draft {
    pub source: GrammarSource,
    pub file: GrammarFile,
}

impl Catalog {
    pub fn parse(&self, stem: &str, text: &str) -> Draft {
        let source = GrammarSource::new(format!("{ADDED_FOLDER}{stem}.dlx"), stem, text);
        Draft { file: GrammarFile::parse_with(&source, self), source }
    }

    /// With `draft` in place of any grammar that has its stem. The others may use it, so they are
    /// compiled again.
    pub fn with(&self, Draft { source, file }: &Draft) -> Result<Arc<Self>, Failure> {
        let grammar = grammar_of(source, file)?;
        let others = self.added.iter().filter(|entry| entry.source.id() != source.id());
        let mut added = Vec::from_iter(others.map(Entry::uncompiled));
        let mut entry = Entry::new(source.clone(), &grammar);
        entry.compiled = Ok(grammar).into();
        added.push(entry);
        added.sort_by(|a, b| a.source.stem().cmp(b.source.stem()));
        Ok(Arc::new(Self { added }))
    }

    /// A copy of the catalog that keeps, of the grammars that the user added, only those that
    /// `grammar` is built from.
    pub fn for_export(&self, grammar: &Grammar) -> Self {
        let used = self.added.iter().filter(|entry| grammar.is_built_from(entry.source.id()));
        Self { added: used.map(Entry::uncompiled).collect() }
    }

    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.added.iter().chain(&*BUNDLED)
    }

    /// The grammar that was added as `language`, or else the one that a fence with it names.
    pub fn find(&self, language: &str) -> Option<&Entry> {
        let added = self.added.iter().find(|entry| entry.source.stem() == language);
        added.or_else(|| self.tagged(language))
    }

    pub fn require(&self, language: &str) -> Result<&Entry, Failure> {
        let unknown = || Failure::new(format!("no grammar is named {language:?}"));
        self.find(language).ok_or_else(unknown)
    }

    fn tagged(&self, tag: &str) -> Option<&Entry> {
        tagged(&self.added, tag).or_else(|| tagged(&BUNDLED, tag))
    }

    pub fn grammar(&self, entry: &Entry) -> Result<Arc<Grammar>, Failure> {
        let compile = || grammar_of(&entry.source, &GrammarFile::parse_with(&entry.source, self));
        entry.compiled.get_or_init(compile).clone()
    }

    pub fn lexer(self: &Arc<Self>, entry: &Entry) -> Result<Lexer, Failure> {
        Ok(Lexer::with_library(self.grammar(entry)?, self.clone()))
    }
}

impl Library for Catalog {
    fn used(&self, name: &str, from: &str) -> Option<GrammarSource> {
        let added = if from.starts_with(BUNDLED_FOLDER) { &[] } else { &self.added[..] };
        let found = [added, &BUNDLED].into_iter().find_map(|entries| {
            named(entries.iter().filter(|entry| entry.source.id() != from), name)
        });
        found.map(|entry| entry.source.clone())
    }

    fn guest(&self, tag: &str) -> Option<Arc<Grammar>> {
        self.grammar(self.tagged(tag)?).ok()
    }
}

/// The name by which JavaScript knows the grammar with this id.
pub fn stem_of(id: &str) -> &str {
    id.split_once('/').and_then(|(_, file)| file.strip_suffix(".dlx")).unwrap_or(id)
}

fn grammar_of(source: &GrammarSource, file: &GrammarFile) -> Result<Arc<Grammar>, Failure> {
    file.grammar().cloned().ok_or_else(|| {
        let all = file.diagnostics();
        // The list is cut short, so it can be all warnings. Its last then says that there are more.
        let cause = all.iter().find(|found| found.severity == Severity::Error).or(all.last());
        Failure::at(source.stem(), source.text(), cause.expect("a cause is listed"), all)
    })
}
