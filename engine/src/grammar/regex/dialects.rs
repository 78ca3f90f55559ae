//! Escapes and groups of PCRE and Oniguruma that regex-syntax refuses, and how to say them here.

use crate::Diagnostic;
use crate::grammar::problems::{Annotate, error, quote};
use crate::grammar::syntax::Span;

const CODE: &str = "invalid-regex";
const RECURSION: &str = "a regex cannot call a group; name a part with `let` and use it outside the \
                         slashes, and for things that nest, use a mode with `push` and `pop`";

/// `span` is an escape that is not known. `in_class` says whether it stands inside `[…]`.
pub(super) fn escape(source: &str, span: Span, in_class: bool) -> Option<Diagnostic> {
    let text = &source[span.clone()];
    let refuse = |message: &str| {
        error(CODE, span.clone(), format!("there is no {} here; {message}", quote(text)))
    };
    let write = |diagnostic: Diagnostic, what: &str, new: &str| {
        // A class's members can stand in another class as they are.
        let members = new.strip_prefix('[').filter(|it| in_class && !it.starts_with(['^', ' ']));
        let new = members.map_or(new, |members| &members[..members.len() - 1]);
        diagnostic.fix(format!("Write `{new}`, {what}"), span.clone(), new)
    };
    Some(match text {
        r"\h" => {
            let both = refuse(
                r"write `[0-9a-fA-F]` for a hex digit, as in TextMate, or `[ \t]` for a blank, as in PCRE",
            );
            write(write(both, "a hex digit", "[0-9a-fA-F]"), "a space or a tab", r"[\t ]")
        }
        r"\H" => {
            let both = refuse(r"write `[^0-9a-fA-F]`, as in TextMate, or `[^ \t]`, as in PCRE");
            write(write(both, "no hex digit", "[^0-9a-fA-F]"), "no space or tab", r"[^\t ]")
        }
        r"\R" if !in_class => {
            write(refuse(r"a line break is `(?:\r\n?|\n)`"), "a line break", r"(?:\r\n?|\n)")
        }
        r"\N" if !in_class => {
            write(refuse("any character but a line break is `.`"), "which is the same", ".")
        }
        r"\e" => write(refuse(r"the escape character is `\x1B`"), "the escape character", r"\x1B"),
        r"\X" => refuse(r"a character with its marks is `\P{M}\p{M}*`"),
        r"\K" => refuse(
            "to leave earlier text out of the token, use the guard `after E`: `label = /…/ after /…/`",
        ),
        r"\Q" | r"\E" => refuse("plain text goes in quotes, outside the slashes: `'a+b' /…/`"),
        r"\c" | r"\o" => refuse(r"write the character by its number in hex, as in `\x01`"),
        r"\g" => error(CODE, span, RECURSION),
        _ => return None,
    })
}

/// Adds the way to write `property`, such as `\p{XDigit}`, if it is one of POSIX's classes.
pub(super) fn posix_property(diagnostic: Diagnostic, property: &str) -> Diagnostic {
    let name = property.get(2..).unwrap_or_default().trim_matches(['{', '}']).to_lowercase();
    if regex_syntax::ast::ClassAsciiKind::from_name(&name).is_none() {
        return diagnostic;
    }
    let class = format!("[{}[:{name}:]]", if property.starts_with(r"\P") { "^" } else { "" });
    diagnostic.suggest(Some(&class))
}

/// `open` is the `(` of a group that starts with `(?` and is not known.
pub(super) fn group(source: &str, open: usize) -> Option<Diagnostic> {
    let opener = open..open + 3;
    let refuse = |message: &str| error(CODE, opener.clone(), message);
    let rest = source[open..].strip_prefix("(?")?;
    Some(match rest.chars().next()? {
        '>' => refuse(
            "there are no atomic groups, and nothing backtracks, so speed needs none; write `(?:…)`, \
             and rule out what must not follow with the guard `not before E`",
        )
        .fix("Write a plain group", opener.clone(), "(?:"),
        '|' => refuse("groups have no numbers here, and a label can be used many times; write `(?:…)`")
            .fix("Write a plain group", opener.clone(), "(?:"),
        '#' => refuse("a comment stands outside the slashes, after a `#`"),
        '\'' => refuse("a labelled group is written `(?<label>…)`"),
        '(' => refuse("there are no conditionals; write each case as an alternative or a rule of its own"),
        '~' => refuse("text that does not hold `E` is written outside the slashes: `~(any* E any*)`"),
        '&' | '0'..='9' => refuse(RECURSION),
        'P' if rest.starts_with("P>") => refuse(RECURSION),
        _ => return None,
    })
}
