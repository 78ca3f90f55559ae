//! The state of one instance, and the methods that JavaScript calls on it.

use std::sync::Arc;

use derilex_engine::{Lexer, TOKEN_MODIFIERS, TOKEN_TYPES, render};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::call::{Arguments, Failure, Reply};
use crate::catalog::Catalog;
use crate::document::OpenDocument;
use crate::highlight;

/// Runs the method with that name.
pub type Methods = fn(&mut Session, &str, &mut Arguments) -> Result<Value, Failure>;

#[derive(Default)]
pub struct Session {
    pub catalog: Arc<Catalog>,
    /// By their grammars' ids. A lexer keeps the automata that it has built.
    lexers: FxHashMap<String, Lexer>,
    /// By numbers that JavaScript chooses.
    documents: FxHashMap<usize, OpenDocument>,
}

impl Session {
    pub fn call(
        &mut self,
        mut arguments: Arguments,
        other_methods: Methods,
    ) -> Result<Reply, Failure> {
        let a = &mut arguments;
        Ok(match &*a.text()? {
            "stylesheet" => render::stylesheet().into(),
            "legend" => json!({"types": TOKEN_TYPES, "modifiers": TOKEN_MODIFIERS}).into(),
            "languages" => {
                Value::from_iter(self.catalog.entries().map(|it| it.source.stem())).into()
            }
            "find" => json!(self.catalog.find(&a.text()?).map(|it| it.source.stem())).into(),
            "add" => {
                self.catalog = self.catalog.with(&self.catalog.parse(&a.text()?, &a.text()?))?;
                self.lexers.clear();
                Reply::default()
            }
            "html" => highlight::html(&self.lexer(&a.text()?)?, &a.text()?).into(),
            "tokens" => highlight::tokens(&self.lexer(&a.text()?)?, &a.text()?)?,
            "open" => {
                let (id, language, text) = (a.number()?, a.text()?, a.text()?);
                let source = self.catalog.require(&language)?.source.clone();
                let document = OpenDocument::new(self.lexer(&language)?, source, &text)?;
                self.documents.insert(id, document);
                Reply::default()
            }
            "close" => {
                self.documents.remove(&a.number()?);
                Reply::default()
            }
            "edit" => {
                self.document(a.number()?)?.edit(a.number()?, a.number()?, &a.text()?)?;
                Reply::default()
            }
            "text" => self.document(a.number()?)?.whole_text().into(),
            "spans" => {
                let numbers = self.document(a.number()?)?.spans(a.number()?, a.number()?);
                Reply { numbers, ..Reply::default() }
            }
            "diagnostics" => self.document(a.number()?)?.diagnostics().into(),
            method => other_methods(self, method, a)?.into(),
        })
    }

    fn lexer(&mut self, language: &str) -> Result<Lexer, Failure> {
        let entry = self.catalog.require(language)?;
        let id = entry.source.id();
        if !self.lexers.contains_key(id) {
            self.lexers.insert(id.into(), self.catalog.lexer(entry)?);
        }
        Ok(self.lexers[id].clone())
    }

    pub fn document(&mut self, id: usize) -> Result<&mut OpenDocument, Failure> {
        self.documents.get_mut(&id).ok_or_else(|| Failure::new("this document is closed"))
    }
}
