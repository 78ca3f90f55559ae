//! `language` and `files`.

use super::Checker;
use crate::grammar::problems::error;
use crate::grammar::syntax::{StatementKind, Text};

// These keep a glob within what globset can turn into a regex, which it does recursively.
const GLOB_BYTES: usize = 1024;
const GLOB_BRACES: usize = 32;

impl Checker<'_> {
    /// The grammar's languages, its name first, and its globs.
    pub(super) fn header(&mut self, stem: &str) -> (Vec<String>, Vec<String>) {
        let (mut languages, mut files) = (vec![], vec![]);
        let mut first_line = None;
        for statement in &self.tree.statements {
            match &statement.kind {
                StatementKind::Language(names) => {
                    let first = first_line.get_or_insert(statement.span.clone()).clone();
                    if first != statement.span {
                        self.duplicate("`language` is given", &statement.span, first);
                    }
                    languages.extend(names.iter().map(|name| name.value.clone()));
                }
                StatementKind::Files(globs) => {
                    for Text { span, value } in globs {
                        if let Some(fault) = glob_fault(value) {
                            self.problems.add(error("invalid-glob", span.clone(), fault));
                        }
                        files.push(value.clone());
                    }
                }
                _ => {}
            }
        }
        if languages.is_empty() {
            languages.push(stem.to_owned());
        }
        (languages, files)
    }
}

fn glob_fault(glob: &str) -> Option<String> {
    if glob.is_empty() {
        return Some("an empty glob matches no file".to_owned());
    }
    if glob.len() > GLOB_BYTES || glob.matches('{').count() > GLOB_BRACES {
        return Some(format!("the limit for a glob is {GLOB_BYTES} bytes and {GLOB_BRACES} `{{`"));
    }
    let fault = globset::GlobBuilder::new(glob).backslash_escape(true).build().err()?;
    Some(format!("this is no glob: {}", fault.kind().to_string().replace(char::is_control, " ")))
}
