//! Prints `class start end` for each string, comment and number that rustc's lexer finds in
//! standard input. Exits with 1 if the lexer finds an error.

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use ra_ap_rustc_lexer::{FrontmatterAllowed, LiteralKind::*, TokenKind::*};

fn main() -> io::Result<ExitCode> {
    let text = io::read_to_string(io::stdin())?;
    let mut out = BufWriter::new(io::stdout().lock());
    let mut start = ra_ap_rustc_lexer::strip_shebang(&text).unwrap_or(0);
    if start > 0 {
        writeln!(out, "comment 0 {start}")?;
    }
    while let Some(token) =
        ra_ap_rustc_lexer::tokenize(&text[start..], FrontmatterAllowed::No).next()
    {
        let mut end = start + token.len as usize;
        match token.kind {
            Unknown
            | InvalidIdent
            | BlockComment { terminated: false, .. }
            | Literal {
                kind:
                    Char { terminated: false }
                    | Byte { terminated: false }
                    | Str { terminated: false }
                    | ByteStr { terminated: false }
                    | CStr { terminated: false }
                    | RawStr { n_hashes: None }
                    | RawByteStr { n_hashes: None }
                    | RawCStr { n_hashes: None },
                ..
            } => return Ok(ExitCode::FAILURE),
            // Before the 2024 edition the compiler splits `#"` and lexes on from the quote.
            GuardedStrPrefix => end = start + 1,
            // The compiler turns CRLF into LF before its lexer runs.
            LineComment { .. } | BlockComment { .. } => {
                let length = text[start..end].trim_end_matches('\r').len();
                writeln!(out, "comment {start} {}", start + length)?;
            }
            Literal { kind: Int { .. } | Float { .. }, .. } => {
                writeln!(out, "number {start} {end}")?;
            }
            Literal { .. } => writeln!(out, "string {start} {end}")?,
            _ => {}
        }
        start = end;
    }
    out.flush()?;
    Ok(ExitCode::SUCCESS)
}
