//! What a grammar says about its language: `language`, `files`, `firstline`, `comments`, `brackets`
//! and `quotes`.

use super::Checker;
use super::globs;
use crate::grammar::problems::error;
use crate::grammar::syntax::{Statement, StatementKind, Text};
use crate::grammar::{Header, advice};

impl Checker<'_> {
    pub(super) fn header(&mut self, stem: &str) -> Header {
        let (mut header, mut language_line) = (Header::default(), None);
        for statement in &self.tree.statements {
            self.broken = statement.broken;
            match &statement.kind {
                StatementKind::Language(names) => {
                    let first = language_line.get_or_insert(statement.span.clone()).clone();
                    if first != statement.span {
                        self.duplicate("`language` is given", &statement.span, first);
                    }
                    header.languages.extend(names.iter().map(|name| name.value.clone()));
                }
                StatementKind::Files(list) => {
                    for glob in list {
                        globs::check(glob, header.files.len(), self.problems);
                        header.files.push(glob.value.clone());
                    }
                }
                StatementKind::FirstLine(condition) => {
                    header.first_lines.push(self.condition(condition, "`firstline`"));
                }
                StatementKind::Comments(texts) => match &self.delimiters(texts)[..] {
                    [open] => header.comments.push((open.clone(), None)),
                    [open, close] => header.comments.push((open.clone(), Some(close.clone()))),
                    _ => self.wrong_form(statement, advice::COMMENTS),
                },
                StatementKind::Brackets(texts) => {
                    let delimiters = self.delimiters(texts);
                    let (pairs, odd) = delimiters.as_chunks::<2>();
                    if !odd.is_empty() || pairs.iter().any(|[open, close]| open == close) {
                        let form =
                            r#"brackets come in pairs that differ, as in `brackets "(" ")"`"#;
                        self.wrong_form(statement, form);
                    }
                    header.brackets.extend(pairs.iter().cloned().map(Into::into));
                }
                StatementKind::Quotes(texts) => header.quotes.extend(self.delimiters(texts)),
                _ => {}
            }
        }
        if header.languages.is_empty() {
            header.languages.push(stem.to_owned());
        }
        header
    }

    fn delimiters(&mut self, texts: &[Text]) -> Vec<String> {
        for Text { span, value } in texts {
            if value.trim().is_empty() || value.contains(['\r', '\n']) {
                let message = "a delimiter is some visible text on one line";
                self.problems.add(error("invalid-delimiter", span.clone(), message));
            }
        }
        texts.iter().map(|text| text.value.clone()).collect()
    }

    fn wrong_form(&mut self, statement: &Statement, message: &str) {
        if !statement.broken {
            self.problems.add(error("invalid-delimiter", statement.span.clone(), message));
        }
    }
}
