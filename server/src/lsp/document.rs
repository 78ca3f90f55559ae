//! An open document. Its text is the editor's, or else it is known to be lost: then it is empty and
//! has one diagnostic that says why, until the editor sends the whole text again.

use std::mem;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use derilex_engine::{Diagnostic, Document, Encoding, GrammarFile, Position, TooLarge};
use serde_json::{Value, json};

use super::authoring;
use super::convert::{Places, to_range};
use super::editor::Editor;
use super::revision::{Revision, internal_error};
use super::sync::{Change, Changes};
use super::uri::Uri;
use crate::discovery;

/// The work that must be done before a request can be answered at once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    Syntax,
    TokensTo(Position),
    AllTokens,
    /// All that is to be said about a grammar.
    Verdicts,
}

pub struct OpenDocument {
    editor: Arc<Editor>,
    uri: Uri,
    version: Option<i64>,
    pub text: Document,
    lost: Option<Diagnostic>,
    grammar: Option<Arc<Revision>>,
    is_grammar: bool,
    /// Of a grammar, since its last edit.
    parsed: Option<Parsed>,
    is_published: bool,
}

struct Parsed {
    revision: Arc<Revision>,
    file: Option<GrammarFile>,
    diagnostics: Vec<Diagnostic>,
    is_checked: bool,
}

impl OpenDocument {
    pub fn new(editor: Arc<Editor>, uri: Uri, is_grammar: bool) -> Self {
        Self {
            text: empty(editor.encoding),
            editor,
            uri,
            version: None,
            lost: None,
            grammar: None,
            is_grammar,
            parsed: None,
            is_published: false,
        }
    }

    pub fn set_grammar(&mut self, grammar: Option<Arc<Revision>>) {
        self.grammar = grammar;
        self.text.set_lexer(self.grammar.as_ref().and_then(|revision| revision.lexer.clone()));
        self.is_published = false;
    }

    pub fn change(&mut self, changes: Changes) {
        (self.version, self.parsed, self.is_published) = (changes.version, None, false);
        for change in changes.list {
            if self.apply(change).is_err() {
                let _ = self.apply(Change::too_large());
            }
        }
    }

    fn apply(&mut self, change: Change) -> Result<(), TooLarge> {
        match change {
            Change::Part(..) if self.lost.is_some() => {}
            Change::Part(range, text) => self.text.edit(range, &text)?,
            Change::Whole(mut text) => {
                blank_byte_order_mark(&mut text, self.editor.encoding);
                if self.text.offset(Position { line: u32::MAX, column: u32::MAX }) == 0 {
                    self.restart(Document::new(&text, self.editor.encoding)?);
                } else {
                    self.text.replace_text(&text)?;
                }
                self.lost = None;
                super::message::release(&mut text.into_bytes());
            }
            Change::Lost(reason) => {
                tracing::warn!("{}: {}", self.uri.as_str(), reason.message);
                self.restart(empty(self.editor.encoding));
                self.lost = Some(reason);
            }
        }
        Ok(())
    }

    fn restart(&mut self, text: Document) {
        self.text = text;
        let grammar = self.grammar.take();
        self.set_grammar(grammar);
    }

    /// After a panic nothing but the text is trusted.
    pub fn rebuild(&mut self) {
        let text = mem::replace(&mut self.text, empty(self.editor.encoding)).text();
        let lost = self.lost.take();
        let _ = self.apply(Change::Whole(text));
        self.lost = lost;
    }

    pub fn needs_parsing(&self) -> bool {
        self.is_grammar && self.parsed.is_none()
    }

    pub fn parse(&mut self) -> Arc<Revision> {
        let (uri, stem) = (Some(self.uri.clone()), discovery::stem(&self.uri.path()));
        let (revision, file) = match &self.lost {
            Some(reason) => (Revision::broken(uri, &stem, reason.clone()), None),
            None => Revision::compile(uri, self.text.text().into(), &stem),
        };
        let (diagnostics, revision) = (revision.diagnostics.clone(), Arc::new(revision));
        self.parsed =
            Some(Parsed { revision: revision.clone(), file, diagnostics, is_checked: false });
        revision
    }

    /// False if it was interrupted.
    pub fn prepare(&mut self, need: Need, interrupt: &AtomicBool) -> bool {
        match need {
            Need::Syntax => true,
            Need::TokensTo(end) => self.text.lex_to(end, interrupt),
            Need::AllTokens => self.text.lex(interrupt),
            Need::Verdicts => self.parsed.as_mut().is_none_or(|parsed| parsed.check(interrupt)),
        }
    }

    pub fn needs_publishing(&self) -> bool {
        !self.is_published
    }

    /// `None` if it was interrupted.
    pub fn diagnose(&mut self, interrupt: &AtomicBool) -> Option<Vec<Diagnostic>> {
        if let Some(parsed) = &mut self.parsed {
            parsed.check(interrupt).then(|| parsed.diagnostics.clone())
        } else if let Some(reason) = &self.lost {
            // A huge file that we would not colour anyway gets no squiggle from us.
            Some(self.grammar.iter().map(|_| reason.clone()).collect())
        } else {
            self.text.lex(interrupt).then(|| self.text.report().diagnostics)
        }
    }

    pub fn publish(&mut self, diagnostics: &[Diagnostic]) {
        self.is_published = true;
        self.editor.publish(&self.uri, self.version, self.places().diagnostics(diagnostics));
    }

    pub fn publish_failure(&mut self) {
        self.publish(&[internal_error()]);
    }

    fn places(&self) -> Places<'_> {
        Places { editor: &self.editor, uri: &self.uri, document: &self.text }
    }

    /// `None` unless this is a grammar.
    pub fn authoring(&self) -> Option<authoring::Context<'_>> {
        let parsed = self.parsed.as_ref()?;
        Some(authoring::Context {
            file: parsed.file.as_ref()?,
            diagnostics: &parsed.diagnostics,
            places: self.places(),
        })
    }

    /// The answer to `derilex.explainToken`.
    pub fn explain(&mut self, position: Position) -> Option<Value> {
        let explanation = self.text.explain(self.text.offset(position))?;
        let rule = explanation.rule.and_then(|rule| {
            let grammar = self.grammar.as_ref()?;
            let uri = grammar.uri.as_ref()?;
            let source = Document::new(&grammar.text, self.editor.encoding).ok()?;
            Some(json!({"uri": uri.as_str(), "range": to_range(&source, &rule)}))
        });
        let range = to_range(&self.text, &explanation.range);
        Some(json!({"text": explanation.text, "range": range, "rule": rule}))
    }
}

impl Parsed {
    /// Adds the analysis's verdicts, once. False if it was interrupted.
    fn check(&mut self, interrupt: &AtomicBool) -> bool {
        if let (false, Some(file), Some(lexer)) =
            (self.is_checked, &self.file, &self.revision.lexer)
        {
            let verdicts = derilex_engine::check(file, lexer, interrupt);
            if interrupt.load(Ordering::Relaxed) {
                return false;
            }
            self.diagnostics.extend(verdicts);
            self.diagnostics.sort_by_key(|diagnostic| diagnostic.range.start);
            self.is_checked = true;
        }
        true
    }
}

fn empty(encoding: Encoding) -> Document {
    Document::new("", encoding).expect("the empty text is within the limit")
}

/// Most editors keep the mark to themselves. Where one sends it, it counts in every position on the
/// first line, so it becomes spaces of the same width.
fn blank_byte_order_mark(text: &mut String, encoding: Encoding) {
    if text.starts_with('\u{feff}') {
        text.replace_range(..3, if encoding == Encoding::Utf8 { "   " } else { " " });
    }
}
