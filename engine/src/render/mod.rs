//! Tokens as coloured text, for terminals and for web pages.
//!
//! The user's text stays text: markup is escaped, and a control character is shown as a symbol.
//!
//! ```
//! use derilex_engine::render::{Format, Renderer};
//! use derilex_engine::{GrammarFile, Lexer};
//!
//! let file = GrammarFile::parse("number = /[0-9]+/\n_ = '<'", "toy");
//! let lexer = Lexer::new(file.grammar().unwrap().clone());
//! let (text, mut html) = ("1<", String::new());
//! let mut renderer = Renderer::new(Format::HtmlFragment);
//! renderer.begin(None, &mut html);
//! let mut scan = lexer.scan(text);
//! while let Some(mut batch) = scan.next_batch() {
//!     renderer.batch(&mut batch, &mut html);
//! }
//! renderer.finish(&mut html);
//! assert!(html.contains(r#"<span class="dlx-number">1</span>&lt;"#));
//! ```

mod batch;
mod escape;
mod html;
mod palette;
mod renderer;
#[cfg(test)]
mod tests;

#[doc(hidden)]
pub use self::escape::visible;
pub use self::html::stylesheet;
pub use self::renderer::{Format, Renderer};
