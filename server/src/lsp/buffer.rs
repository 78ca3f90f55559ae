//! Our copy of an editor's text. It is exact, or else it is known to be lost: then it is empty,
//! with the reason, until the editor sends the whole text again.

use derilex_engine::structure::Structure;
use derilex_engine::{Diagnostic, Document, Encoding, Lexer, Position, TooLarge};

use super::message::release;
use super::sync::Change;

pub struct Buffer {
    pub text: Document,
    /// An index of the brackets in `text`, which is only built when it is asked.
    pub structure: Structure,
    pub lost: Option<Diagnostic>,
    encoding: Encoding,
    lexer: Option<Lexer>,
}

impl Buffer {
    pub fn new(encoding: Encoding) -> Self {
        Self {
            text: empty(encoding),
            structure: Structure::default(),
            lost: None,
            encoding,
            lexer: None,
        }
    }

    pub fn set_lexer(&mut self, lexer: Option<Lexer>) {
        self.text.set_lexer(lexer.clone());
        self.lexer = lexer;
    }

    pub fn lexer(&self) -> Option<&Lexer> {
        self.lexer.as_ref()
    }

    pub fn bytes(&self) -> usize {
        self.text.offset(Position { line: u32::MAX, column: u32::MAX })
    }

    pub fn apply(&mut self, change: Change) {
        if self.try_to_apply(change).is_err() {
            self.apply(Change::too_large());
        }
    }

    fn try_to_apply(&mut self, change: Change) -> Result<(), TooLarge> {
        match change {
            Change::Part(..) if self.lost.is_some() => {}
            Change::Part(range, text) => self.text.edit(range, &text)?,
            Change::Whole(mut text) => {
                blank_byte_order_mark(&mut text, self.encoding);
                if self.bytes() == 0 {
                    self.restart(Document::new(&text, self.encoding)?);
                } else {
                    self.text.replace_text(&text)?;
                }
                self.lost = None;
                release(&mut text.into_bytes());
            }
            Change::Lost(reason) => {
                self.restart(empty(self.encoding));
                self.lost = Some(reason);
            }
        }
        Ok(())
    }

    fn restart(&mut self, text: Document) {
        (self.text, self.structure) = (text, Structure::default());
        self.text.set_lexer(self.lexer.clone());
    }

    /// Keeps nothing but the text, which is all that can be trusted after a panic.
    pub fn rebuild(&mut self) {
        let text = self.text.text();
        self.restart(Document::new(&text, self.encoding).unwrap_or_else(|_| empty(self.encoding)));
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
