//! The globs of `files` lines.

use crate::Diagnostic;
use crate::grammar::problems::{Annotate, Problems, error, warning};
use crate::grammar::syntax::Text;
use crate::limits::GLOBS;

// These keep a glob within what globset can turn into a regex, which it does recursively.
const GLOB_BYTES: usize = 1024;
const GLOB_BRACES: usize = 32;

/// `earlier` is the number of globs before this one.
pub(super) fn check(glob: &Text, earlier: usize, problems: &mut Problems) {
    if let Some(fault) = fault(&glob.value) {
        problems.add(error("invalid-glob", glob.span.clone(), fault));
    } else if let Some(diagnostic) = unmatchable(glob) {
        problems.add(diagnostic);
    }
    if earlier == GLOBS {
        let message = format!("only a grammar's first {GLOBS} globs are used; this is the next");
        problems.add(warning("glob-limit", glob.span.clone(), message));
    }
}

fn fault(glob: &str) -> Option<String> {
    if glob.is_empty() {
        return Some("an empty glob matches no file".to_owned());
    }
    if glob.len() > GLOB_BYTES || glob.matches('{').count() > GLOB_BRACES {
        return Some(format!("the limit for a glob is {GLOB_BYTES} bytes and {GLOB_BRACES} `{{`"));
    }
    let fault = globset::GlobBuilder::new(glob).backslash_escape(true).build().err()?;
    Some(format!("this is no glob: {}", fault.kind().to_string().replace(char::is_control, " ")))
}

/// A valid glob that does not match what its author will have meant.
fn unmatchable(Text { span, value }: &Text) -> Option<Diagnostic> {
    let complaint = |message| warning("unmatchable-glob", span.clone(), message);
    let rewrite = |diagnostic: Diagnostic, glob: String| {
        let escaped = glob.replace('\\', "\\\\").replace('"', "\\\"");
        let written = format!("\"{}\"", escaped.replace('\n', "\\n").replace('\r', "\\r"));
        let title = format!("Change to {}", crate::grammar::quote(&written));
        diagnostic.fix(title, span.clone(), &written)
    };
    let with_slashes = separators_as_slashes(value);
    let inner = value.strip_prefix("./").unwrap_or(value);
    Some(if with_slashes != *value {
        let message = "a backslash escapes the next character; folders are separated by `/` on \
                       every system";
        rewrite(complaint(message), with_slashes)
    } else if value.split('/').any(|part| part == "..") {
        complaint("a grammar serves only files below the folder that holds `.derilex`")
    } else if inner.contains("//") || inner.contains("/./") {
        complaint("no path has `//` or `/./` in it")
    } else if value.ends_with('/') {
        rewrite(
            complaint("this names a folder, and a glob must match its files"),
            format!("{value}**"),
        )
    } else {
        return None;
    })
}

/// With `/` for each backslash before a wildcard, a letter or a digit.
fn separators_as_slashes(glob: &str) -> String {
    let (mut result, mut chars) = (String::new(), glob.chars());
    while let Some(c) = chars.next() {
        let escaped = if c == '\\' { chars.next() } else { None };
        let separates = escaped.is_some_and(|next| next.is_alphanumeric() || "*?".contains(next));
        result.push(if separates { '/' } else { c });
        result.extend(escaped);
    }
    result
}
