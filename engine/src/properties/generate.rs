//! Random grammars and texts. Both draw on a few characters, so that rules often match, overlap and
//! tie; among them are line breaks and characters of two, three and four bytes.

use std::fmt::Write;

use super::choices::Choices;
use crate::lexer::Tuning;
use crate::limits::CACHE_BYTES;

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "a", "b", "a", "b", "c", "a", "b", " ", "\n", "\n", "\r", "\r\n", "ab", "A", "é", "ê", "€", "😀",
    "😁", "\u{2028}", "c", "aa",
];

#[rustfmt::skip]
const ATOMS: &[&str] = &[
    r#""a""#, r#""b""#, r#""c""#, r#""a""#, r#""b""#, "/[ab]/", "any", r#""ab""#, "'aa'", r#""""#,
    r#""\n""#, r#""\r""#, r#""\r\n""#, r#""é""#, r#""😀""#, r#""a"i"#, "/./", "/[^a]/", r"/\s/",
    "/[a-zé]/", "/[^c]*/", "/.+/", "/[ab]+/", "/a|ab/", r"/[^\x00-\x7f]/", r"/[^b\n]+/", "/B/i",
    r#"" ""#,
];

const COUNTS: &[&str] = &["*", "+", "?", "*", "+", "?", "{2}", "{0,2}", "{2,}", "{1,3}", "{0}"];

/// `plain` has no colour, `own` has a `paint` line and `tag` is passed to modes.
pub(super) const INNER_LABELS: &[&str] =
    &["tag", "escape", "plain", "own", "type.static", "string", "_"];
pub(super) const RULE_LABELS: &[&str] =
    &["string", "keyword", "_", "comment.documentation", "plain", "own", "string"];

/// What an expression may hold.
#[derive(Clone, Copy, Default)]
pub(crate) struct Scope<'a> {
    pub labels: bool,
    pub names: &'a [&'a str],
}

/// An expression that can stand as the operand of any operator.
pub(crate) fn expression(choices: &mut Choices, depth: usize, scope: Scope) -> String {
    let opaque = Scope { labels: false, ..scope };
    let kind = if depth == 0 { 0 } else { choices.below(20) };
    let operand = |choices: &mut Choices, scope| expression(choices, depth - 1, scope);
    let list = |choices: &mut Choices, separator, scope| {
        let length = 2 + usize::from(choices.one_in(4));
        let items: Vec<_> = (0..length).map(|_| operand(choices, scope)).collect();
        format!("({})", items.join(separator))
    };
    match kind {
        3..=7 => list(choices, " ", scope),
        8..=10 => list(choices, " | ", scope),
        11..=14 => format!("({}{})", operand(choices, scope), choices.pick(COUNTS)),
        15..=17 if scope.labels => {
            format!("({}: {})", choices.pick(INNER_LABELS), operand(choices, scope))
        }
        18 => format!("({}{})", choices.pick(&["until ", "~"]), operand(choices, opaque)),
        19 => {
            let operator = choices.pick(&[" - ", " & "]);
            list(choices, operator, opaque)
        }
        _ if !scope.names.is_empty() && choices.one_in(4) => choices.pick(scope.names).to_owned(),
        _ => choices.pick(ATOMS).to_owned(),
    }
}

/// The text of a grammar without errors, in the first version of the format.
pub(crate) fn grammar(choices: &mut Choices) -> String {
    let mut has_param = vec![false];
    has_param.extend((0..choices.below(4)).map(|_| choices.one_in(2)));
    let mut source = "paint own as number.readonly\n".to_owned();
    let mut names = vec![];
    if choices.one_in(3) {
        writeln!(source, "let shared = {}", expression(choices, 2, Scope::default())).unwrap();
        names.push("shared");
    }
    for (mode, &param) in has_param.iter().enumerate() {
        if mode > 0 {
            writeln!(source, "mode m{mode}{} {{", if param { "(p)" } else { "" }).unwrap();
        }
        let names = [&names[..], if param { &["p", "p"] } else { &[] }].concat();
        loop {
            source += &rule(choices, &has_param, mode, Scope { labels: true, names: &names });
            // Only later modes are included, so there is no cycle.
            let included = mode + 1 + choices.below(12);
            if has_param.get(included) == Some(&false) {
                writeln!(source, "include m{included}").unwrap();
            }
            if !choices.more(2) {
                break;
            }
        }
        if mode > 0 {
            source += if choices.one_in(3) { "else pop\n}\n" } else { "}\n" };
        }
    }
    source
}

fn rule(choices: &mut Choices, has_param: &[bool], mode: usize, scope: Scope) -> String {
    let label = choices.pick(RULE_LABELS);
    let anchor = if choices.one_in(8) { "^ " } else { "" };
    let depth = choices.below(4);
    let mut body = expression(choices, depth, scope);
    let ahead = Scope { labels: false, ..scope };
    let guard = match choices.below(12) {
        8 => " $".to_owned(),
        9 | 10 => format!(" before {}", expression(choices, 2, ahead)),
        11 => format!(" not before {}", expression(choices, 2, ahead)),
        _ => String::new(),
    };

    let mut actions = vec![];
    while actions.len() < 3 && choices.one_in(2 + actions.len()) {
        let target = choices.below(has_param.len());
        let verb = choices.pick(&["push", "pop", "push", "switch", "pop", "error", "warning"]);
        actions.push(match verb {
            "pop" => verb.to_owned(),
            "error" | "warning" => format!("{verb} \"message {target}\""),
            _ if target == 0 => format!("{verb} main"),
            _ if !has_param[target] => format!("{verb} m{target}"),
            _ if has_param[mode] && choices.one_in(2) => format!("{verb} m{target}(p)"),
            _ => {
                if !body.contains("(tag:") {
                    let count = choices.pick(&["", "", "?", "+"]);
                    write!(body, " (tag: {}){count}", expression(choices, 1, scope)).unwrap();
                }
                format!("{verb} m{target}(tag)")
            }
        });
    }
    let arrow = if actions.is_empty() { "" } else { " -> " };
    format!("{label} = {anchor}{body}{guard}{arrow}{}\n", actions.join(", "))
}

/// At most `limit` characters, in about `mean` pieces. Some pieces are long runs, which make long
/// tokens and fill a vector register.
pub(crate) fn text(choices: &mut Choices, mean: usize, limit: usize) -> String {
    let mut text = String::new();
    while choices.more(mean) {
        let piece = choices.pick(PIECES);
        text += &piece.repeat(if choices.one_in(16) { choices.below(40) } else { 1 });
    }
    text.chars().take(limit).collect()
}

/// Mostly sizes so small that a few characters cross chunks, fill the cache and meet the memo.
pub(crate) fn tuning(choices: &mut Choices) -> Tuning {
    let tuning = Tuning {
        chunk_bytes: choices.pick(&[1, 2, 3, 4, 8, 16, 64, 1024]),
        cache_bytes: choices.pick(&[CACHE_BYTES, CACHE_BYTES, 0, 1 << 14, 1 << 16]),
        memo_shift: choices.pick(&[0, 1, 2, 5]),
        fast_path: !choices.one_in(4),
        limits_work: true,
    };
    Tuning { limits_work: tuning.cache_bytes == CACHE_BYTES, ..tuning }
}
