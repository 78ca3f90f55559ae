//! Prints a flat grammar's rules in the syntax that re2c and flex share, over UTF-8 bytes.
//! NUL is left out of every class, so that it can mark the end of the text: their fastest way.

use anyhow::{Result, bail};
use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind};
use regex_syntax::utf8::{Utf8Range, Utf8Sequences};

fn translate(hir: &Hir) -> Result<String> {
    let all = |parts: &[Hir]| parts.iter().map(translate).collect::<Result<Vec<_>>>();
    Ok(match hir.kind() {
        HirKind::Empty => r#""""#.to_owned(),
        HirKind::Literal(bytes) => bytes.0.iter().map(|byte| format!(r"[\x{byte:02x}]")).collect(),
        HirKind::Class(Class::Unicode(class)) => utf8_class(class),
        HirKind::Capture(group) => translate(&group.sub)?,
        HirKind::Concat(parts) => all(parts)?.concat(),
        HirKind::Alternation(parts) => format!("({})", all(parts)?.join("|")),
        HirKind::Repetition(repetition) => {
            let count = match (repetition.min, repetition.max) {
                (0, None) => "*".to_owned(),
                (1, None) => "+".to_owned(),
                (min, None) => format!("{{{min},}}"),
                (min, Some(max)) => format!("{{{min},{max}}}"),
            };
            format!("({}){count}", translate(&repetition.sub)?)
        }
        _ => bail!("cannot translate `{hir}`"),
    })
}

fn utf8_class(class: &ClassUnicode) -> String {
    let span = |range: &Utf8Range| format!(r"\x{:02x}-\x{:02x}", range.start, range.end);
    let mut ascii = String::new();
    let mut alternatives: Vec<String> = Vec::new();
    for range in class.ranges() {
        for sequence in Utf8Sequences::new(range.start().max('\x01'), range.end()) {
            match sequence.as_slice() {
                [byte] => ascii += &span(byte),
                bytes => {
                    alternatives.push(bytes.iter().map(|b| format!("[{}]", span(b))).collect())
                }
            }
        }
    }
    if !ascii.is_empty() {
        alternatives.push(format!("[{ascii}]"));
    }
    format!("({})", alternatives.join("|"))
}

fn main() -> Result<()> {
    let [language] = peer_support::arguments("LANGUAGE")?;
    let patterns = peer_support::patterns(peer_support::flat_grammar(&language)?);
    for (kind, pattern) in patterns.iter().enumerate() {
        println!("{} {{ TOKEN({kind}); }}", translate(&regex_syntax::parse(pattern)?)?);
    }
    Ok(())
}
