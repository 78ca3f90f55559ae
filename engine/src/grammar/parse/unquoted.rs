//! Text or a regex that was written without its quotes or slashes, as in `comment = #.*`.
//!
//! The tokens are no guide here, since `#` starts a comment and `//` is an empty regex. So the
//! source line is read as it stands, and rewritten as an expression.

use super::{DELIMITER, EXPRESSION, Parser};
use crate::grammar::lines::first_line;
use crate::grammar::problems::{Annotate, SYNTAX_ERROR, error, quote};
use crate::grammar::tokens::{Kind, STATEMENTS, name_length};
use crate::{Diagnostic, GrammarFile};

/// Bytes of the longest text that is rewritten.
const LONGEST: usize = 200;
const REGEX_SYNTAX: [char; 11] = ['.', '[', '(', '\\', '|', '*', '+', '?', '{', '^', '$'];
const FORM: &str = "text goes in quotes, and a regex between slashes";

impl<'a> Parser<'a> {
    /// The error if such text stands where `what` was expected.
    pub(super) fn unquoted(&self, what: &str) -> Option<Diagnostic> {
        let after_text = self.taken().last().is_some_and(|last| last.kind == Kind::Text);
        let is_hash = what == EXPRESSION && self.after_previous().starts_with('#');
        let is_unquoted = match (self.peek(0), self.next_text()) {
            (_, "." | "[" | "\\") if after_text => self.is_in_definition(),
            (_, "//") => what == EXPRESSION && !self.may_be_comment(what),
            (kind, _) => what == EXPRESSION && matches!(kind, Kind::Other | Kind::Minus),
        };
        if !(is_hash || is_unquoted) || self.statement.is_empty() || !self.problems.has_room() {
            return None;
        }
        let start = match is_hash {
            true => self.source.len() - self.after_previous().len(),
            false => self.next_span().start,
        };
        let Some((length, form)) = rewritten(first_line(&self.source[start..])) else {
            let last = quote(&self.source[self.previous.clone()]);
            let message = format!(
                "expected {what} after {last}; `#` starts a comment, and to match it write `\"#\"`"
            );
            return is_hash.then(|| error(SYNTAX_ERROR, self.previous.clone(), message));
        };
        let reason = if is_hash { "`#` starts a comment of the grammar; " } else { "" };
        let (span, shown) = (start..start + length, quote(&form));
        let diagnostic = error(SYNTAX_ERROR, span.clone(), format!("{reason}{FORM}: {shown}"));
        let gap = if start == self.previous.end && after_text { " " } else { "" };
        Some(diagnostic.fix(format!("Change to {shown}"), span, &format!("{gap}{form}")))
    }

    /// Whether the `//` that comes next can be a comment: without it, the statement lacks nothing.
    pub(super) fn may_be_comment(&self, what: &str) -> bool {
        let rest = &self.source[self.next_span().start..];
        let later = rest[first_line(rest).len()..].trim_start();
        let (name, after_name) = later.split_at(name_length(later));
        let is_operand = later.starts_with(['"', '\'', '/', '(', '~']) && !later.starts_with("//")
            || self.lets.contains(name) && !after_name.trim_start().starts_with('=');
        what != DELIMITER && (what != EXPRESSION || is_operand)
    }

    /// Whether a `#` hid the expression, so that the parser has run on into a line such as
    /// `else skip`. Past a `->`, a name can also be one of the rule's labels.
    pub(super) fn is_next_statement_after_hash(&self) -> bool {
        let word = self.next_text();
        self.after_previous().starts_with('#')
            && STATEMENTS.contains(&word)
            && self.at_keyword(word)
            && self.is_in_definition()
    }

    fn after_previous(&self) -> &'a str {
        self.source[self.previous.end..].trim_start_matches([' ', '\t'])
    }

    /// Whether the parser is past the `=` of a rule or `let`, and before any actions.
    fn is_in_definition(&self) -> bool {
        let has = |kind| self.taken().iter().any(|token| token.kind == kind);
        has(Kind::Equals) && !has(Kind::Arrow)
    }
}

/// The length of the unquoted text that `line` starts with, and the expression that it stands for.
/// `None` if that is unclear, or would have an error of its own.
fn rewritten(line: &str) -> Option<(usize, String)> {
    let text = &line[..unquoted_length(line)?];
    let rest = line[text.len()..].trim_start();
    let word = &rest[..name_length(rest)];
    let can_follow = rest.is_empty()
        || rest.starts_with(['|', ')', '$', '/', '"', '\'', '(', '#']) && !rest.starts_with("//")
        || rest.starts_with("->")
        || matches!(word, "before" | "after" | "not" | "until" | "any");
    if !can_follow || text.len() > LONGEST {
        return None;
    }
    let (mut literal, mut regex) = text.split_at(text.find(REGEX_SYNTAX).unwrap_or(text.len()));
    // The regex has its slashes in `///.*/` and `#/.*/`. In `//.*/` one is missing.
    let opened = literal.strip_prefix('/').or(literal.strip_suffix('/'));
    if let Some((opened, closed)) = opened.zip(regex.strip_suffix('/')) {
        let is_comment = opened == "/" && closed.starts_with(['.', '[']);
        (literal, regex) = (if is_comment { literal } else { opened }, closed);
    }
    let regex = regex.strip_suffix('$').filter(|it| it.ends_with(".*")).unwrap_or(regex);
    let slashed = |regex: &str| format!("/{}/", regex.replace(r"\/", "/").replace('/', r"\/"));
    let is_one_regex = regex.starts_with(['*', '+', '?', '{']) || regex.contains('|');
    let form = match (literal, regex) {
        (_, "") => format!("\"{literal}\""),
        _ if literal.is_empty() || is_one_regex => slashed(&format!("{literal}{regex}")),
        _ => format!("\"{literal}\" {}", slashed(regex)),
    };
    let is_valid = GrammarFile::parse(&format!("_ = {form}"), "form").diagnostics().is_empty();
    is_valid.then_some((text.len(), form))
}

/// The text ends at a `)` that it did not open, or at a blank that no regex syntax follows. `None`
/// if it has a quote outside a class, as the range `'a'..'z'` of other tools does.
fn unquoted_length(line: &str) -> Option<usize> {
    let (mut in_class, mut groups, mut escaped) = (false, 0, false);
    for (at, c) in line.char_indices() {
        match c {
            _ if escaped => {}
            '[' | ']' => in_class = c == '[',
            _ if in_class => {}
            '"' | '\'' => return None,
            '(' => groups += 1,
            ')' if groups > 0 => groups -= 1,
            ' ' if groups > 0 || line[at + 1..].starts_with(['.', '[', '\\']) => {}
            ')' | ' ' | '\t' => return Some(at),
            _ => {}
        }
        escaped = !escaped && c == '\\';
    }
    Some(line.len())
}
