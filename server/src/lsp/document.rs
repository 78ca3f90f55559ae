//! An open document: its text, the grammar that it has chosen, and its diagnostics.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use derilex_engine::{Diagnostic, GrammarSource, Position};
use serde_json::{Value, json};

use super::authoring::{Context, Parsed};
use super::buffer::Buffer;
use super::convert::{Converter, to_range};
use super::editor::Editor;
use super::snapshot::Snapshot;
use super::sync::{Change, Changes};
use super::uri::Uri;
use crate::discovery::{FIRST_LINE_CHARS, ScopedLexer, internal_error};

pub struct OpenDocument {
    pub editor: Arc<Editor>,
    pub uri: Uri,
    language: String,
    /// Settled when its grammar is chosen, which comes before any request.
    is_grammar: bool,
    version: Option<i64>,
    pub buffer: Buffer,
    /// `None` until it has first chosen one.
    grammar: Option<Chosen>,
    /// For a grammar, its own text compiled, if that has been needed since its last edit.
    parsed: Option<Parsed>,
    is_published: bool,
}

#[derive(Default)]
struct Chosen {
    /// Of the snapshot that it was chosen from. `None` once an edit has changed `first_line`.
    revision: Option<u64>,
    /// The first line, if it had a part in the choice.
    first_line: Option<String>,
    /// `None` without a working grammar.
    lexer: Option<Arc<ScopedLexer>>,
    gives_diagnostics: bool,
}

impl OpenDocument {
    pub fn new(editor: Arc<Editor>, uri: Uri, language: String) -> Self {
        Self {
            buffer: Buffer::new(editor.capabilities.encoding),
            is_grammar: false,
            editor,
            uri,
            language,
            version: None,
            grammar: None,
            parsed: None,
            is_published: false,
        }
    }

    pub fn change(&mut self, changes: Changes) {
        (self.version, self.parsed, self.is_published) = (changes.version, None, false);
        for change in changes.list {
            if let Change::Lost(reason) = &change {
                tracing::warn!("{}: {}", self.uri.as_str(), reason.message);
            }
            self.buffer.apply(change);
        }
        if let Some(Chosen { revision, first_line: Some(line), .. }) = &mut self.grammar
            && *line != self.buffer.text.first_line(FIRST_LINE_CHARS)
        {
            *revision = None;
        }
    }

    /// After a panic nothing but the text is trusted.
    pub fn rebuild(&mut self) {
        self.buffer.rebuild();
        self.is_published = false;
    }

    pub fn must_choose_grammar(&self, snapshot: &Snapshot) -> bool {
        self.grammar.as_ref().is_none_or(|chosen| chosen.revision != Some(snapshot.revision))
    }

    /// Compiles the grammar if nobody has yet. The tokens stay unless the lexer has to change.
    pub fn choose_grammar(&mut self, snapshot: &Snapshot) {
        let is_first = self.grammar.is_none();
        let chosen = self.grammar.get_or_insert_default();
        // Set first, so that a panic below is not repeated for ever.
        (chosen.revision, chosen.first_line) = (Some(snapshot.revision), None);
        let scope = snapshot.scope(Some(&self.uri));
        let choice = snapshot.choose(&scope, &self.uri, &self.language, || {
            chosen.first_line.insert(self.buffer.text.first_line(FIRST_LINE_CHARS)).clone()
        });
        let is_grammar = choice.as_ref().is_some_and(|one| one.is_grammar);
        if std::mem::replace(&mut self.is_grammar, is_grammar) != is_grammar {
            (self.parsed, self.is_published) = (None, false);
        }
        let build =
            choice.as_ref().and_then(|one| scope.catalog.working_build(&one.claim.candidate));
        let lexer = build.and_then(|build| {
            let own = chosen.lexer.clone().filter(|own| own.move_to(&build, &scope));
            own.or_else(|| snapshot.lexers.get(&build, &scope))
        });
        let gives_diagnostics = lexer.is_some()
            && choice.is_some_and(|one| {
                one.is_pinned || snapshot.settings.wants_diagnostics(&one.claim, &self.language)
            });
        if lexer.as_ref().map(Arc::as_ptr) != chosen.lexer.as_ref().map(Arc::as_ptr) {
            self.buffer.set_lexer(lexer.as_ref().map(|scoped| scoped.lexer.clone()));
            // A grammar's own diagnostics do not come from the lexer that colours it.
            self.is_published &= self.is_grammar;
            if !is_first {
                self.editor.refresh_after_grammar_change();
            }
        }
        self.is_published &= self.is_grammar || gives_diagnostics == chosen.gives_diagnostics;
        (chosen.lexer, chosen.gives_diagnostics) = (lexer, gives_diagnostics);
        if self.parsed.take_if(|parsed| !parsed.move_to(&scope)).is_some() {
            self.is_published = false;
        }
    }

    pub fn needs_publishing(&self) -> bool {
        !self.is_published
    }

    /// `None` if it was interrupted.
    pub fn diagnose(&mut self, snapshot: &Snapshot, stop: &AtomicBool) -> Option<Vec<Diagnostic>> {
        let gives_diagnostics = self.grammar.as_ref().is_some_and(|one| one.gives_diagnostics);
        if !self.is_grammar && !gives_diagnostics {
            Some(Vec::new())
        } else if let Some(reason) = &self.buffer.lost {
            Some(vec![reason.clone()])
        } else if let Some(parsed) = self.parse(snapshot) {
            parsed.check(stop).then(|| parsed.diagnostics.clone())
        } else {
            Some(self.buffer.structure.report(&mut self.buffer.text, stop)?.diagnostics)
        }
    }

    pub fn publish(&mut self, diagnostics: &[Diagnostic]) {
        self.is_published = true;
        self.editor.publish(&self.uri, self.version, self.converter().diagnostics(diagnostics));
    }

    pub fn publish_failure(&mut self) {
        self.publish(&[internal_error()]);
    }

    fn converter(&self) -> Converter<'_> {
        Converter { editor: &self.editor, uri: &self.uri, document: &self.buffer.text }
    }

    /// `None` unless this is a grammar.
    pub fn parse(&mut self, snapshot: &Snapshot) -> Option<&mut Parsed> {
        if self.is_grammar && self.parsed.is_none() && self.buffer.lost.is_none() {
            self.parsed = Parsed::new(&self.uri, self.buffer.text.text(), snapshot);
        }
        self.parsed.as_mut()
    }

    /// `None` unless this is a grammar.
    pub fn authoring<'a>(&'a mut self, snapshot: &'a Snapshot) -> Option<Context<'a>> {
        self.parse(snapshot);
        Context::new(self.parsed.as_ref()?, self.converter(), snapshot)
    }

    /// The answer to `derilex.explainToken`.
    pub fn explain(&mut self, position: Position, snapshot: &Snapshot) -> Option<Value> {
        let text = &mut self.buffer.text;
        let explanation = text.explain(text.offset(position))?;
        let lexer = self.grammar.as_ref()?.lexer.as_ref()?;
        let locate = |holder: Arc<_>| {
            snapshot.locations(&holder, explanation.rule.as_slice(), &self.editor).pop()
        };
        Some(json!({
            "text": explanation.text,
            "markdown": explanation.markdown,
            "range": to_range(text, &explanation.range),
            "rule": lexer.text_with_id(explanation.rule_grammar.as_ref().map(GrammarSource::id)).and_then(locate),
        }))
    }
}
