//! Tests of the parser and the checker, and the helpers that they share with navigation's.

mod additions;
mod advice;
mod classes;
mod diagnostics;
mod habits;
mod limits;
mod model;
mod mutation;
mod quoting;

use crate::navigation::apply;
use crate::regex::{Expr, ExprKind};
use crate::{Diagnostic, Fix, GrammarFile};

/// Uses every statement and operator.
pub(crate) const SAMPLE: &str = r##"# A sample.
# It has two lines of comment.
language settings conf-file
files "*.conf" "Settingsfile"

let name = /[\p{L}_][\p{L}\p{N}_-]*/
let word = name - "if" & ~(any* "--" any*)
paint key as property.readonly

_        = /\s+/
comment  = "#" /.*/ | "(*" until "*)"
comment  = "/*" -> push block
keyword  = "true" | "false"
         | "include"i
key      = name before /[ \t]*=/
variable = word not before "("
operator = "="
number   = /[0-9]{1,9}(?<type>ms|s)?/
string   = '"' ((escape: '\' any) | /[^"\\\r\n]/)* '"'
string   = '"' /[^"\r\n]*/ $ -> error "never \"closed\""
string   = "<<" (marker: name) -> push heredoc(marker)

mode block {
  comment = "/*" -> push block
  comment = "*/" -> pop
  comment = /[^*\/]+/ | any
}

mode heredoc(end) {
  string = ^ end $ -> pop
  string = "é😀"{2,} -> switch heredoc(end), warning "odd"
  include block
  else pop
}

test "a = 5ms" => key "a", operator "=",
  number "5ms"
"##;

pub(crate) fn parse(source: &str) -> GrammarFile {
    GrammarFile::parse(source, "stem")
}

/// Each diagnostic's code and the text that it points to.
fn found(source: &str) -> Vec<(&'static str, &str)> {
    parse(source).diagnostics().iter().map(|it| (it.code, &source[it.range.clone()])).collect()
}

fn fixed(source: &str, fix: &Fix) -> String {
    apply(source, &fix.edits)
}

/// Checks that `source` has one diagnostic, and what each of its fixes makes of the text.
#[track_caller]
fn check(source: &str, code: &str, at: &str, fixes: &[&str]) -> Diagnostic {
    assert_eq!(found(source), [(code, at)], "in {source:?}");
    let diagnostic = parse(source).diagnostics()[0].clone();
    let results = Vec::from_iter(diagnostic.fixes.iter().map(|fix| fixed(source, fix)));
    assert_eq!(results, fixes);
    for result in results {
        assert_eq!(found(&result), [], "after the fix {result:?}");
    }
    diagnostic
}

/// An expression's structure, with every node in sight.
fn shape(expr: &Expr, labels: &[String]) -> String {
    let head = match expr.kind() {
        ExprKind::Empty => return "ε".into(),
        ExprKind::Param { .. } => return "param".into(),
        ExprKind::Anchor => return "anchor".into(),
        ExprKind::Set(set) => {
            let show =
                |&(first, last): &(char, char)| match (first.escape_debug(), last.escape_debug()) {
                    (one, _) if first == last => one.to_string(),
                    (first, last) => format!("{first}-{last}"),
                };
            return set.ranges().iter().map(show).collect();
        }
        ExprKind::Seq(_) => "seq".into(),
        ExprKind::Alt(_) => "alt".into(),
        ExprKind::And(_) => "and".into(),
        ExprKind::Not(_) => "not".into(),
        ExprKind::Until(_) => "until".into(),
        ExprKind::Label(label, _) => format!("{}:", labels[label.0 as usize]),
        ExprKind::Repeat { min, max: None, .. } => format!("{min}.."),
        ExprKind::Repeat { min, max: Some(max), .. } => format!("{min}..{max}"),
    };
    let children = Vec::from_iter(expr.kind().children().iter().map(|child| shape(child, labels)));
    format!("({head} {})", children.join(" "))
}
