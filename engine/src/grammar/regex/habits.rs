//! What other regex dialects have and this one says differently. Each error shows the way to say it
//! here, with a fix where the regex is simple enough to rewrite.

use regex_syntax::ast::{self, AssertionKind, Ast, ErrorKind, RepetitionKind};

use super::{Opener, Pattern, dialects};
use crate::Diagnostic;
use crate::grammar::problems::{Annotate, error, quote, repetition_limit, warning};
use crate::grammar::syntax::Span;

/// What lies around a regex in its statement.
#[derive(Clone, Copy, Default)]
pub(in crate::grammar) struct Setting {
    /// It starts a rule that has no `^`.
    pub first: bool,
    /// It ends a rule that has no guard.
    pub last: bool,
    /// It is the operand of a repetition, `~` or `until`.
    pub operand: bool,
}

pub(in crate::grammar) struct Habits<'a> {
    pub source: &'a str,
    pub pattern: &'a Pattern<'a>,
    /// With the slashes and the `i`.
    pub token: Span,
    pub setting: Setting,
    /// The items of the regex if it is a sequence, else none.
    pub items: &'a [Ast],
}

const LAZY: &str = "lazy-quantifier";
const ANCHOR: &str = "anchor-in-regex";

impl Habits<'_> {
    /// Why regex-syntax refused the regex.
    pub fn refusal(&self, fault: &ast::Error) -> Diagnostic {
        let mut span = self.pattern.locate(fault.span());
        let (before, rest) = (&self.source[..span.start], &self.source[span.start..]);
        if span.is_empty() {
            span.end += rest.chars().next().map_or(0, char::len_utf8);
        }
        let invalid = error("invalid-regex", span.clone(), fault.kind().to_string());
        let escape = |diagnostic: Diagnostic, at: usize| {
            let c = &self.source[at..=at];
            diagnostic.hint(&format!("a plain `{c}` is written `\\{c}`")).fix(
                "Escape it",
                at..at,
                "\\",
            )
        };
        match fault.kind() {
            ErrorKind::UnsupportedBackreference if rest.starts_with("\\0") => {
                let message = "there are no octal escapes; write `\\x00` and the like";
                error("invalid-regex", span, message)
            }
            ErrorKind::UnsupportedBackreference => back_reference(span),
            ErrorKind::EscapeUnrecognized if rest.starts_with("\\k") => back_reference(span),
            ErrorKind::FlagUnrecognized if rest.starts_with("P=") => back_reference(span),
            ErrorKind::EscapeUnrecognized if rest.starts_with("\\Z") => end_anchor(span),
            ErrorKind::EscapeUnrecognized if rest.starts_with("\\G") => {
                let message = "there is no `\\G`: every rule is tried right where the last token \
                               ended. For the place where the mode was entered, use the guard `at entry`";
                let diagnostic = error(ANCHOR, span.clone(), message);
                let rest = &self.source[span.end..self.pattern.span.end];
                if self.setting.first
                    && span.start == self.pattern.span.start
                    && !rest.is_empty()
                    && !rest.contains('|')
                {
                    self.offer_guard(diagnostic, span.clone(), "at entry").fix(
                        "Remove `\\G`",
                        span,
                        "",
                    )
                } else {
                    diagnostic
                }
            }
            ErrorKind::EscapeUnrecognized => {
                let in_class = self.pattern.is_in_class(self.source, span.start);
                dialects::escape(self.source, span, in_class).unwrap_or(invalid)
            }
            ErrorKind::FlagUnrecognized if before.ends_with("(?") => {
                dialects::group(self.source, span.start - 2).unwrap_or(invalid)
            }
            ErrorKind::UnsupportedLookAround => look_ahead(span),
            ErrorKind::DecimalInvalid => repetition_limit(span),
            ErrorKind::ClassUnclosed if self.source[self.pattern.span.end..].starts_with("/]") => {
                escape(invalid, self.pattern.span.end)
            }
            ErrorKind::ClassEscapeInvalid if rest.starts_with("\\b") => {
                invalid.hint("a backspace is `\\x08`").fix("Write `\\x08`", span, "\\x08")
            }
            ErrorKind::RepetitionCountDecimalEmpty
                if before.ends_with('{') && rest.starts_with(',') =>
            {
                invalid.hint("up to n times is `{0,n}`").fix(
                    "Add the `0`",
                    span.start..span.start,
                    "0",
                )
            }
            ErrorKind::ClassUnclosed => {
                invalid.hint("inside a class too, `/` and `[` are written `\\/` and `\\[`")
            }
            ErrorKind::RepetitionCountDecimalEmpty if before.ends_with('{') => {
                escape(invalid, span.start - 1)
            }
            ErrorKind::RepetitionMissing
            | ErrorKind::RepetitionCountUnclosed
            | ErrorKind::GroupUnclosed
            | ErrorKind::GroupUnopened
                if span.len() == 1 && !rest.starts_with('/') =>
            {
                escape(invalid, span.start)
            }
            _ => invalid,
        }
    }

    pub fn assertion(&self, assertion: &ast::Assertion) -> Diagnostic {
        let span = self.pattern.locate(&assertion.span);
        let (first, last) = (self.is(self.items.first(), &span), self.is(self.items.last(), &span));
        let (before, after) = (self.token.start..self.token.start, self.token.end..self.token.end);
        let removed = (span.clone(), "");
        let mut diagnostic = match assertion.kind {
            AssertionKind::StartText | AssertionKind::EndText => {
                let (edge, guard) = match assertion.kind {
                    AssertionKind::StartText => ("start", "not after any"),
                    _ => ("end", "not before any"),
                };
                let message = format!(
                    "a regex holds no anchors; for the {edge} of the text, add the guard `{guard}`"
                );
                let diagnostic = error(ANCHOR, span.clone(), message);
                let is_at_edge = if edge == "start" { first && self.setting.first } else { last };
                return if is_at_edge {
                    self.offer_guard(diagnostic, span, guard)
                } else {
                    diagnostic
                };
            }
            AssertionKind::StartLine => {
                let message = "a regex holds no anchors; \
                               for the start of a line, begin the rule with `^`: `label = ^ /…/`";
                error(ANCHOR, span.clone(), message)
            }
            AssertionKind::EndLine => end_anchor(span.clone()),
            _ => {
                let message = "there are no word boundaries, and the longest match rarely needs \
                               one; to start at one, add the guard `not after /\\w/`, and to end at \
                               one, `not before /\\w/`";
                error("word-boundary", span.clone(), message)
            }
        };
        match assertion.kind {
            AssertionKind::StartLine if first && self.setting.first => {
                diagnostic =
                    diagnostic.edits("Move `^` out of the regex", &[(before, "^ "), removed]);
            }
            AssertionKind::EndLine if last && self.setting.last => {
                diagnostic =
                    diagnostic.edits("Move `$` out of the regex", &[removed, (after, " $")]);
            }
            AssertionKind::WordBoundary if first || last => {
                if last {
                    diagnostic = self.offer_guard(diagnostic, span.clone(), "not before /\\w/");
                } else if self.setting.first {
                    diagnostic = self.offer_guard(diagnostic, span.clone(), "not after /\\w/");
                }
                diagnostic = diagnostic.fix("Remove `\\b`", span.clone(), "");
            }
            _ => {}
        }
        match &self.source[span.clone()] {
            c @ ("^" | "$") => {
                diagnostic.fix(format!("Match a plain `{c}`"), span, &format!("\\{c}"))
            }
            c @ ("\\<" | "\\>") => {
                diagnostic.fix(format!("Match a plain `{}`", &c[1..]), span, &c[1..])
            }
            _ => diagnostic,
        }
    }

    pub fn look_around(&self, group: &ast::Group, opener: &Opener) -> Diagnostic {
        let span = self.pattern.locate(&group.span);
        let (diagnostic, word, is_at_edge) = match opener {
            Opener::Ahead => {
                (look_ahead(span.clone()), "before", self.is(self.items.last(), &span))
            }
            _ => {
                let message = "a regex holds no look-behind; end the rule with the guard `after E` \
                               or `not after E`, as in `label = /\\w+/ after \".\"`";
                let is_first = self.setting.first && self.is(self.items.first(), &span);
                (error("look-around", span.clone(), message), "after", is_first)
            }
        };
        let group = &self.source[span.start..span.end - 1];
        let (opening, inside) = group.split_at(if word == "before" { 3 } else { 4 });
        let Some(flags) = (is_at_edge && !inside.is_empty()).then(|| self.flags()).flatten() else {
            return diagnostic;
        };
        let not = if opening.ends_with('!') { "not " } else { "" };
        self.offer_guard(diagnostic, span, &format!("{not}{word} {}", self.regex(flags, inside)))
    }

    /// Offers to take out `span` and add `guard`, if the regex ends a rule that has none.
    fn offer_guard(&self, diagnostic: Diagnostic, span: Span, guard: &str) -> Diagnostic {
        if !self.setting.last {
            return diagnostic;
        }
        let edits = [(span, ""), (self.token.end..self.token.end, &*format!(" {guard}"))];
        diagnostic.edits(format!("Use the guard {}", quote(guard)), &edits)
    }

    /// A warning if `repetition` is a `+` right after another, as in `a*+`.
    pub fn possessive(&self, repetition: &ast::Repetition) -> Option<Diagnostic> {
        let (Ast::Repetition(inner), RepetitionKind::OneOrMore) =
            (&*repetition.ast, &repetition.op.kind)
        else {
            return None;
        };
        let operators =
            self.pattern.locate(&inner.op.span).start..self.pattern.locate(&repetition.op.span).end;
        (inner.greedy && repetition.greedy)
            .then(|| possessive(self.source, self.pattern.locate(&inner.span), operators))
    }

    pub fn swapped_greed(&self, flag: &ast::Span) -> Diagnostic {
        lazy(self.pattern.locate(flag))
    }

    /// `alone` says that the regex has no other lazy repetition.
    pub fn lazy(&self, repetition: &ast::Repetition, alone: bool) -> Diagnostic {
        let operator = self.pattern.locate(&repetition.op.span);
        let mut diagnostic = lazy(operator.clone());
        if !matches!(repetition.op.kind, RepetitionKind::ZeroOrMore | RepetitionKind::OneOrMore) {
            return diagnostic.fix("Remove the `?`", operator.end - 1..operator.end, "");
        }
        let span = self.pattern.locate(&repetition.span);
        let tail = &self.source[span.end..self.pattern.span.end];
        let can_rewrite = alone
            && !tail.is_empty()
            && !self.pattern.has_opener_from(repetition.span.start.offset)
            && self.items.iter().any(|item| self.is(Some(item), &span));
        let Some(flags) = can_rewrite.then(|| self.flags()).flatten() else { return diagnostic };

        let body = &self.source[span.start..operator.start];
        let mut head = self.source[self.pattern.span.start + flags.len()..span.start].to_owned();
        if repetition.op.kind == RepetitionKind::OneOrMore {
            head.push_str(body);
        }
        let head = if head.is_empty() { head } else { self.regex(flags, &head) + " " };
        let until = format!("until {}", self.regex(flags, tail));
        let is_any =
            matches!(body, r"[\s\S]" | r"[\S\s]" | "(?s:.)") || (body, flags) == (".", "(?s)");
        let mut rewrites = vec![];
        if is_any || body == "." {
            rewrites.push(("Use `until`", format!("{head}{until}")));
        }
        if !is_any {
            let title = if body == "." { "Use `until`, within a line" } else { "Use `until`" };
            let within = self.regex(flags, &format!("{body}*{tail}"));
            rewrites.push((title, format!("{head}({until} & {within})")));
        }
        diagnostic.message =
            format!("there are no lazy quantifiers; write {}", quote(&rewrites[0].1));
        for (title, text) in rewrites {
            let text = if self.setting.operand { format!("({text})") } else { text };
            diagnostic = diagnostic.fix(title, self.token.clone(), &text);
        }
        diagnostic
    }

    fn is(&self, item: Option<&Ast>, span: &Span) -> bool {
        item.is_some_and(|item| self.pattern.locate(item.span()) == *span)
    }

    /// The flags that hold for the whole regex, as written; `None` if they change on the way.
    fn flags(&self) -> Option<&str> {
        let (first, rest) = self.items.split_first()?;
        let are_flags = |item: &Ast| matches!(item, Ast::Flags(_));
        let text = if are_flags(first) { self.pattern.text(first.span()) } else { "" };
        (!rest.iter().any(are_flags) && !text.contains('x')).then_some(text)
    }

    /// A regex that reads `text` as this one does.
    fn regex(&self, flags: &str, text: &str) -> String {
        format!("/{flags}{text}{}", &self.source[self.pattern.span.end..self.token.end])
    }
}

/// `operators` are those of the repetition at `inner`, and the `+` after it.
pub(in crate::grammar) fn possessive(source: &str, inner: Span, operators: Span) -> Diagnostic {
    let message = format!(
        "there are no possessive quantifiers, so this is {}, which gives text back if the rest needs \
         it; to rule out what must not follow, use the guard `not before E`",
        quote(&format!(
            "({})+",
            &source[inner.start..source.floor_char_boundary(inner.end.min(inner.start + 200))]
        )),
    );
    let parentheses = [(inner.start..inner.start, "("), (inner.end..inner.end, ")")];
    warning("possessive-quantifier", operators.clone(), message)
        .fix("Remove the `+`", inner.end..operators.end, "")
        .edits("Add parentheses, which match the same", &parentheses)
}

fn lazy(span: Span) -> Diagnostic {
    let message = "there are no lazy quantifiers; `until E` matches up to and including the first \
                   `E`, as in `\"/*\" until \"*/\"`";
    error(LAZY, span, message)
}

fn end_anchor(span: Span) -> Diagnostic {
    let message =
        "a regex holds no anchors; for the end of a line, add the guard `$`: `label = /…/ $`";
    error(ANCHOR, span, message)
}

fn look_ahead(span: Span) -> Diagnostic {
    let message = "a regex holds no look-ahead; end the rule with the guard `before E` or \
                   `not before E`, or exclude matches with `E - F`";
    error("look-around", span, message)
}

fn back_reference(span: Span) -> Diagnostic {
    let message = "there are no back-references; pass the text to a mode with \
                   `(tag: …) -> push body(tag)`, and match `tag` in `mode body(tag) { … }`";
    error("back-reference", span, message)
}
