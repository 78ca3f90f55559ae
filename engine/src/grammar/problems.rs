//! Collects a grammar's diagnostics. However many there are, only a bounded number is kept, errors
//! before warnings, and the search for nearest names stops when its budget is spent.

use super::syntax::Span;
use crate::limits::{DIAGNOSTICS, NESTING, REPETITION};
use crate::{Diagnostic, Edit, Fix, Related, Severity};

pub(super) const SYNTAX_ERROR: &str = "syntax-error";

/// Pairs of names compared for one grammar.
const COMPARISONS: usize = 200_000;
/// Characters of the author's text that a message repeats, and bytes of a name worth comparing.
const QUOTED: usize = 60;

#[derive(Default)]
pub(crate) struct Problems {
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    total: usize,
    comparisons: usize,
}

impl Problems {
    pub fn add(&mut self, diagnostic: Diagnostic) {
        self.total += 1;
        let list = match diagnostic.severity {
            Severity::Error => &mut self.errors,
            Severity::Warning => &mut self.warnings,
        };
        if list.len() < DIAGNOSTICS {
            list.push(diagnostic);
        }
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Whether another error could be listed, and so is worth the search for a fix.
    pub fn has_room(&self) -> bool {
        self.errors.len() < DIAGNOSTICS
    }

    /// The first of the candidates that `name` is most likely a slip for: one with a few letters
    /// changed, or with more or fewer at its end.
    pub fn nearest<'a>(
        &mut self,
        name: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Option<&'a str> {
        if name.len() > QUOTED {
            return None;
        }
        let (name, mut best) = (name.to_lowercase(), None);
        for candidate in candidates {
            if self.comparisons == COMPARISONS {
                return None;
            }
            self.comparisons += 1;
            if candidate.len() <= QUOTED
                && let Some(distance) = slip(&name, &candidate.to_lowercase())
                && best.is_none_or(|(least, _)| distance < least)
            {
                best = Some((distance, candidate));
            }
        }
        best.map(|(_, candidate)| candidate)
    }

    pub fn finish(self) -> Vec<Diagnostic> {
        let mut listed = self.errors;
        listed.extend(self.warnings);
        let first_left_out = (self.total > DIAGNOSTICS).then(|| listed[DIAGNOSTICS - 1].severity);
        listed.truncate(DIAGNOSTICS - usize::from(first_left_out.is_some()));
        listed.sort_by_key(|diagnostic| diagnostic.range.start);
        if let (Some(severity), Some(last)) = (first_left_out, listed.last()) {
            let message = format!("{} more problems are not listed", self.total - listed.len());
            let range = last.range.clone();
            listed.push(Diagnostic::new(severity, "too-many-problems", range, message));
        }
        listed
    }
}

/// The edits between two names, if they are few enough for one to be taken for the other.
fn slip(one: &str, other: &str) -> Option<usize> {
    let (short, long) = if one.len() < other.len() { (one, other) } else { (other, one) };
    let allowed = match long.chars().count() {
        ..=2 => 0,
        3..=7 => 1,
        _ => 2,
    };
    let is_cut_short = short.len() >= 3 && 2 * short.len() >= long.len() && long.starts_with(short);
    if long.len() - short.len() > 4 * allowed && !is_cut_short {
        return None;
    }
    Some(strsim::osa_distance(one, other)).filter(|&distance| distance <= allowed || is_cut_short)
}

pub(crate) fn error(code: &'static str, span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Severity::Error, code, span, message)
}

pub(crate) fn warning(code: &'static str, span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Severity::Warning, code, span, message)
}

pub(super) fn nesting_limit(span: Span) -> Diagnostic {
    let message = format!("groups and operators pass the nesting limit of {NESTING} here");
    error("nesting-limit", span, message)
}

pub(super) fn repetition_limit(span: Span) -> Diagnostic {
    error("repetition-limit", span, format!("the limit for one repetition count is {REPETITION}"))
}

/// The author's text for a message: in backticks, short, and free of control characters.
pub(crate) fn quote(text: &str) -> String {
    let mut quoted = String::from("`");
    for (count, c) in text.chars().enumerate() {
        if count == QUOTED {
            quoted.push('…');
            break;
        } else if c.is_control() {
            quoted.extend(c.escape_default());
        } else {
            quoted.push(c);
        }
    }
    quoted + "`"
}

/// Adds to a diagnostic while it is being built.
pub(crate) trait Annotate: Sized {
    fn edits(self, title: impl Into<String>, edits: &[(Span, &str)]) -> Self;
    fn see(self, span: Span, message: &str) -> Self;
    fn hint(self, hint: &str) -> Self;
    /// Offers `nearest`, if there is one, in the place of the diagnostic's own range.
    fn suggest(self, nearest: Option<&str>) -> Self;

    fn advise(self, advice: Option<&str>) -> Self {
        advice.into_iter().fold(self, Self::hint)
    }

    fn fix(self, title: impl Into<String>, span: Span, text: &str) -> Self {
        self.edits(title, &[(span, text)])
    }
}

impl Annotate for Diagnostic {
    fn edits(mut self, title: impl Into<String>, edits: &[(Span, &str)]) -> Self {
        let edit =
            |(range, text): &(Span, &str)| Edit { range: range.clone(), text: (*text).into() };
        self.fixes.push(Fix { title: title.into(), edits: edits.iter().map(edit).collect() });
        self
    }

    fn see(mut self, range: Span, message: &str) -> Self {
        self.related.push(Related { range, message: message.into() });
        self
    }

    fn hint(mut self, hint: &str) -> Self {
        self.message = format!("{}; {hint}", self.message);
        self
    }

    fn suggest(self, nearest: Option<&str>) -> Self {
        let Some(name) = nearest else { return self };
        let span = self.range.clone();
        self.hint(&format!("did you mean `{name}`?")).fix(format!("Change to `{name}`"), span, name)
    }
}
