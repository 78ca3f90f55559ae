//! What the whole-product tests share: a scratch project, a protocol client, and a model of an
//! editor's buffer.

mod buffer;
mod project;
mod server;

pub use buffer::{Buffer, decode};
pub use project::{Project, Run, native};
pub use server::Server;

/// Small, with a token across lines, an inner label, a mode, a guard and an error.
pub const TOY: &str = r#"language toy
files "*.toy"
_        = /\s+/
keyword  = "if" | "let"
function = /\p{L}+/ before "("
variable = /\p{L}+/
number   = /[0-9]+/
operator = /[=()😀]/
string   = '"' ((escape: '\' /./) | /[^"\\\r\n]/)* '"'
string   = '"' /[^"\r\n]*/ $ -> error "this string is never closed"
comment  = "/*" until "*/"
comment  = "{" -> push braces
mode braces {
  comment = "{" -> push braces
  comment = "}" -> pop
  comment = /[^{}]+/
}
"#;

/// What random texts for [`TOY`] are made of.
pub const PIECES: &[&str] = &[
    "if", "x", "é", "😀", " ", " ", "\n", "\n", "\r", "\r\n", "1", "(", "\"", "\\", "/*", "*/",
    "{", "}", "}", "@",
];

/// A grammar for `*.EXTENSION` that paints every word as `label`.
pub fn words(extension: &str, label: &str) -> String {
    format!("files \"*.{extension}\"\n_ = /\\s+/\n{label} = /[a-z]+/\n")
}

pub fn random_text(pieces: &[&str], count: usize, random: &mut fastrand::Rng) -> String {
    (0..count).map(|_| pieces[random.usize(..pieces.len())]).collect()
}
