//! The lexer against the oracle.

use super::choices::catching_panics;
use super::{Choices, Verdict, additions, expect_equal, generate};
#[cfg(test)]
use super::{Grammars, compile};
use crate::limits::DIAGNOSTICS;
use crate::reference::oracle::{self, Finding, MAX_CHARS};
use crate::{Diagnostic, Lexer, Library, Severity};

/// Several texts share a lexer, so the later ones meet a warm cache.
pub fn lexer_equals_the_oracle(choices: &mut Choices) -> Verdict {
    let (tuning, grammars) = (generate::tuning(choices), additions::grammars(choices));
    let lexer = grammars.lexer(tuning);
    let mut texts = vec![];
    loop {
        texts.push(generate::text(choices, 30, MAX_CHARS));
        catching_panics(|| compare(&lexer, &*grammars, &texts[texts.len() - 1]))
            .map_err(|fault| format!("{grammars}{tuning:?}\non the last of {texts:?}: {fault}"))?;
        if texts.len() == 8 || !choices.more(3) {
            return Ok(());
        }
    }
}

pub(super) fn compare(lexer: &Lexer, library: &dyn Library, text: &str) -> Verdict {
    let right = oracle::lex(lexer.grammar(), library, text);
    let mut tokens = lexer.tokens(text);
    let (mut got, mut styles) = (vec![], vec![None; text.len()]);
    for token in &mut tokens {
        for (range, style) in token.painted() {
            styles[range].fill(Some(style));
        }
        let captures = token.captures.into_iter().map(|c| (c.label.into(), c.range)).collect();
        got.push(oracle::Token {
            range: token.range,
            label: token.label.map(Into::into),
            captures,
            mode: token.mode.into(),
            grammar: token.grammar.map(Into::into),
        });
    }
    expect_equal("tokens", &got, &right.tokens)?;
    expect_equal("the colour of each byte", styles, right.styles)?;

    let report = tokens.finish();
    let mut findings = right.findings;
    let has_errors =
        findings.iter().any(|(_, f)| !matches!(f, Finding::Action(Severity::Warning, _)));
    expect_equal("errors, halt", (report.has_errors, report.halted), (has_errors, false))?;
    let mut got: Vec<_> =
        report.diagnostics.iter().map(|d| (d.range.clone(), finding(d))).collect();
    findings.sort_by_key(|(range, _)| range.start);
    if findings.len() > DIAGNOSTICS {
        let more = format!("{} more", findings.len() - DIAGNOSTICS);
        let last = report.diagnostics.last().map_or("", |last| &last.message);
        expect_equal(&format!("{more} in {last:?}"), last.contains(&more), true)?;
        findings.truncate(DIAGNOSTICS - 1);
        got.pop();
    }
    expect_equal("diagnostics", got, findings)
}

fn finding(diagnostic: &Diagnostic) -> Finding {
    match diagnostic.code {
        "unmatched" => Finding::Unmatched,
        "unclosed-mode" => Finding::OpenMode,
        _ => Finding::Action(diagnostic.severity, diagnostic.message.clone()),
    }
}

#[test]
fn random_grammars_lex_as_the_oracle_does() {
    super::for_all(1500, lexer_equals_the_oracle);
}

#[test]
fn bundled_grammars_lex_their_samples_as_the_oracle_does() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../grammars");
    let read = |path| std::fs::read_to_string(path).unwrap();
    let library = Grammars::bundled();
    for sample in
        std::fs::read_dir(folder.join("samples")).unwrap().map(|entry| entry.unwrap().path())
    {
        let grammar = library.serving(sample.file_name().unwrap().to_str().unwrap());
        let lexer = Lexer::with_library(
            grammar.unwrap_or_else(|| panic!("no grammar serves {sample:?}")),
            library.clone(),
        );
        let chars: Vec<char> = read(sample.clone()).chars().collect();
        // A window can start inside a token, which makes it half-typed text.
        for window in chars.chunks(MAX_CHARS).step_by(3).take(4).map(String::from_iter) {
            compare(&lexer, &*library, &window)
                .unwrap_or_else(|fault| panic!("{sample:?} {window:?}: {fault}"));
        }
    }
}

#[test]
fn without_modes_and_guards_the_tokens_are_one_posix_value() {
    use crate::reference::posix::posix_value;
    use crate::reference::rexp::{Count, Rexp, alt, star};

    super::for_all(500, |choices| {
        let bodies = [0, 1, 2].map(|_| generate::expression(choices, 2, Default::default()));
        let source: String =
            (0..).zip(bodies).map(|(i, body)| format!("r{i} = {body}\n")).collect();
        let (lexer, text) = (Lexer::new(compile(&source)), generate::text(choices, 12, 40));
        let grammar = lexer.grammar();
        let record = |label: &str, r: Rexp| Rexp::Rec(label.into(), r.into());
        let unmatched = record("unmatched", Rexp::Char(crate::regex::CharSet::any()));
        let one_token = grammar.rules.iter().rfold(unmatched, |later, rule| {
            alt(record(&grammar[rule.label].name, Rexp::new(&rule.expr, &[], &|_| "")), later)
        });
        let chars: Vec<char> = text.chars().collect();
        let value = posix_value(&star(one_token, Count::STAR), &chars).unwrap();
        let mut right = crate::reference::value::records(&value);
        right.dedup_by(|next, run| {
            let joins = &*run.0 == "unmatched" && next.0 == run.0;
            run.1.end = if joins { next.1.end } else { run.1.end };
            joins
        });
        let got = lexer.tokens(&text).map(|t| (t.label.unwrap_or("unmatched").into(), t.range));
        expect_equal(&format!("{source}on {text:?}"), got.collect(), right)
    });
}
