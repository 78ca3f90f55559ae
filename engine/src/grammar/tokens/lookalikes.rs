//! Characters that word processors and web pages put in the place of ASCII. Outside strings,
//! regexes and comments each is an error that names it and offers what it stands for.

use super::Kind;
use crate::Diagnostic;
use crate::grammar::problems::{Annotate, Problems, error};

const CODE: &str = "lookalike-character";

/// The character's name and the text that it stands for.
fn lookalike(c: char) -> Option<(&'static str, String)> {
    let (name, meant) = match c {
        '\0'..='\x7F' => return None,
        '“' | '”' | '„' | '‟' => ("a curly double quote", "\""),
        '‘' | '’' | '‚' | '‛' => ("a curly single quote", "'"),
        '«' | '»' => ("an angle quote", "\""),
        '″' => ("a double prime", "\""),
        '′' => ("a prime", "'"),
        '´' => ("an acute accent", "'"),
        '\u{A0}' | '\u{2007}' | '\u{202F}' => ("a no-break space", " "),
        '\u{3000}' => ("an ideographic space", " "),
        '\u{85}' | '\u{2028}' | '\u{2029}' => ("a Unicode line separator", "\n"),
        _ if c.is_whitespace() => ("a typographic space", " "),
        '\u{200B}' => ("a zero-width space", ""),
        '\u{200C}' | '\u{200D}' | '\u{2060}' => ("an invisible joiner", ""),
        '\u{200E}' | '\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => {
            ("an invisible direction mark", "")
        }
        '\u{AD}' => ("a soft hyphen", ""),
        '\u{FEFF}' => ("a byte-order mark", ""),
        '\u{2010}'..='\u{2015}' => ("a typographic dash", "-"),
        '−' => ("a minus sign", "-"),
        '→' | '⟶' => ("an arrow", "->"),
        '⇒' | '⟹' => ("a double arrow", "=>"),
        '∗' => ("an asterisk operator", "*"),
        '∣' | '│' | '¦' => ("a vertical stroke", "|"),
        '∕' | '⁄' => ("a division slash", "/"),
        '∼' | '˜' => ("a typographic tilde", "~"),
        '\u{FF01}'..='\u{FF5E}' if !c.is_alphanumeric() => {
            return Some(("a full-width character", char::from_u32(c as u32 - 0xFEE0)?.into()));
        }
        _ => return None,
    };
    Some((name, meant.into()))
}

fn complaint(c: char, name: &str, meant: &str, at: usize) -> Diagnostic {
    let advice = match meant {
        "" => "remove it".to_owned(),
        " " => "write a plain space".to_owned(),
        "\n" => "write a plain line break".to_owned(),
        _ => format!("write `{meant}`"),
    };
    error(CODE, at..at + c.len_utf8(), format!("this is {name} (U+{:04X}); {advice}", c as u32))
}

/// Reports a look-alike at the start of `rest`, which lies at `at`, and says how to go on: with
/// which token, if any, and after how many bytes.
pub(super) fn read(
    rest: &str,
    at: usize,
    problems: &mut Problems,
) -> Option<(Option<Kind>, usize)> {
    let c = rest.chars().next()?;
    let (name, meant) = lookalike(c)?;
    let diagnostic = complaint(c, name, &meant, at);
    let mut edits = vec![(diagnostic.range.clone(), meant.as_str())];
    let mut length = c.len_utf8();
    if let Some(quote) = meant.chars().next().filter(|c| matches!(c, '"' | '\'')) {
        // Take the whole string, so that one fix mends both ends and its inside is not read.
        for next in rest[length..].chars().take_while(|next| !matches!(next, '\r' | '\n')) {
            length += next.len_utf8();
            if next == quote || lookalike(next).is_some_and(|(_, other)| other == meant) {
                edits.push((at + length - next.len_utf8()..at + length, &meant));
                break;
            }
        }
    }
    let title = if meant.is_empty() { "Remove it" } else { "Replace with plain ASCII" };
    problems.add(diagnostic.edits(title, &edits));
    Some(((!meant.trim().is_empty()).then_some(Kind::Faulty), length))
}

/// The error for an unclosed string, lying at `at`, that a look-alike was meant to close.
pub(in crate::grammar) fn closed_by_curly_quote(text: &str, at: usize) -> Option<Diagnostic> {
    let quote = &text[..1];
    text.char_indices().find_map(|(offset, c)| {
        let (name, _) = lookalike(c).filter(|(_, meant)| meant == quote)?;
        let diagnostic = complaint(c, name, quote, at + offset);
        let span = diagnostic.range.clone();
        Some(diagnostic.fix("Replace with plain ASCII", span, quote))
    })
}
