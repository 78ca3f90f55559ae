//! A program against the released Rust API, which names every public item. It passes against the
//! released crates too, so it must never be changed to make it compile.

use std::error::Error;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use derilex_engine::{
    Algorithm, Capture, Completion, Diagnostic, Document, Edit, Encoding, Explanation, Fix, Fold,
    Grammar, GrammarFile, ItemKind, Lexer, Match, OutlineItem, Pattern, Position, Refusal, Related,
    RenameError, Report, Severity, Step, Style, TOKEN_MODIFIERS, TOKEN_TYPES, Token, TokenEdit,
    Tokens, TooLarge, check, describe, limits,
};

const GRAMMAR: &str = r#"language toy other
files "*.toy"
let word = /[a-z]+/
_ = /\s+/
variable.readonly = word
keyword = "if"
string = '"' -> push text
mode text {
  string = (escape: '\') word
  string = '"' -> pop
}
"#;

fn lexer() -> Lexer {
    let grammar: Arc<Grammar> = GrammarFile::parse(GRAMMAR, "stem").grammar().unwrap().clone();
    Lexer::new(grammar)
}

#[test]
fn types_keep_their_traits_and_their_variants() {
    fn shared<T: Send + Sync + 'static>() {}
    fn value<T: Clone + std::fmt::Debug + Eq>() {}
    fn key<T: Copy + std::hash::Hash + Eq>() {}
    fn error<T: Error + Send + Sync + 'static>() {}
    let _ = [shared::<Grammar>, shared::<GrammarFile>, shared::<Lexer>, shared::<Pattern>];
    let _ = [value::<Diagnostic>, value::<Related>, value::<Fix>, value::<Edit>, value::<Step>];
    let _ = [value::<TokenEdit>, value::<Position>, value::<Encoding>, value::<ItemKind>];
    let _ =
        [key::<Severity>, key::<Style>, error::<TooLarge>, error::<Refusal>, error::<RenameError>];
    // Callers may match on this one exhaustively.
    let name = |severity| match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
    };
    let own = Diagnostic::new(Severity::Warning, "own", 1..2, "text");
    assert_eq!(
        (name(own.severity), own.code, own.range, &*own.message),
        ("warning", "own", 1..2, "text")
    );
    assert_eq!((limits::DOCUMENT_BYTES, limits::GRAMMAR_BYTES), (256 << 20, 4 << 20));
    let bundled: &[(&str, &str)] = derilex_grammars::BUNDLED;
    for name in "c derilex ini javascript jsonc json log lua python rust shell sql toml".split(' ')
    {
        assert!(bundled.iter().any(|one| one.0 == name), "{name}");
    }
}

#[test]
fn lexing() {
    let lexer = lexer().clone();
    let grammar = lexer.grammar();
    assert_eq!(
        (grammar.name(), grammar.languages().len(), &*grammar.files()[0]),
        ("toy", 2, "*.toy")
    );
    assert!(grammar.labels().any(|label| label == "escape"));
    let mut tokens: Tokens = lexer.tokens(r#"a "\n"?"#);
    let all: Vec<Token> = tokens.by_ref().collect();
    let labels = Vec::from_iter(all.iter().map(|token| token.label));
    let string = Some("string");
    assert_eq!(labels, [Some("variable.readonly"), Some("_"), string, string, string, None]);
    let Capture { label, range, .. } = &all[3].captures[0];
    assert_eq!((*label, range, &all[3].range), ("escape", &(3..4), &(3..5)));
    let painted: Vec<(Range<usize>, Style)> = all[0].painted();
    let (token_type, modifiers) = (painted[0].1.token_type(), painted[0].1.modifiers());
    assert_eq!((token_type, TOKEN_TYPES[8]), (8, "variable"));
    assert_eq!((modifiers, TOKEN_MODIFIERS[2]), (4, "readonly"));
    let Report { diagnostics, has_errors, halted, .. } = tokens.finish();
    assert_eq!((diagnostics[0].code, &diagnostics[0].range), ("unmatched", &(6..7)));
    assert!(has_errors && !halted);
}

#[test]
fn documents() -> Result<(), Box<dyn Error>> {
    let (at, go_on) = (|line, column| Position { line, column }, &AtomicBool::new(false));
    for (encoding, width) in [(Encoding::Utf8, 4), (Encoding::Utf16, 2), (Encoding::Utf32, 1)] {
        let document = Document::new("😀a", encoding)?;
        assert_eq!((document.position(4), document.offset(at(0, width))), (at(0, width), 4));
    }
    let mut document = Document::new("ab\ncd", Encoding::Utf16)?;
    document.set_lexer(Some(lexer()));
    assert!(document.lex_to(at(0, 1), go_on) && document.lex(go_on));
    let mut data: Vec<u32> = Vec::new();
    let id: u64 = document.full(|batch| data.extend(batch));
    assert_eq!(data, [0, 0, 2, 8, 4, 1, 0, 2, 8, 4]);
    document.edit(at(1, 0)..at(1, 0), "x")?;
    for TokenEdit { start, delete_count, data: new, .. } in document.delta(id).unwrap().1 {
        data.splice(start as usize..(start + delete_count) as usize, new);
    }
    assert_eq!(
        (&data[5..], &*document.range(at(1, 0)..at(1, 1))),
        (&[1, 0, 3, 8, 4][..], &data[5..])
    );
    document.replace_text("ab ?")?;
    assert_eq!((&*document.text(), document.report().diagnostics.len()), ("ab ?", 1));
    let Explanation { text, range, rule, .. } = document.explain(1).unwrap();
    assert!(text.contains("variable.readonly"));
    assert_eq!((range, &GRAMMAR[rule.unwrap()]), (0..2, "variable.readonly = word"));
    std::thread::spawn(move || document.set_lexer(None)).join().unwrap();
    Ok(())
}

#[test]
fn help_for_authors() -> Result<(), RenameError> {
    let (file, at) = (GrammarFile::parse(GRAMMAR, "stem"), GRAMMAR.rfind("word").unwrap());
    assert!(file.diagnostics().is_empty());
    assert_eq!(
        GrammarFile::parse("a = b", "stem").diagnostics().last().unwrap().code,
        "unknown-name"
    );
    let verdicts = check(&file, &lexer(), &AtomicBool::new(false));
    let verdict = verdicts.iter().find(|one| one.code == "unreachable-rule").unwrap();
    let Related { range, message, .. } = &verdict.related[0];
    let Fix { title, edits, .. } = &verdict.fixes[0];
    assert!(GRAMMAR[range.clone()].starts_with("variable") && !message.is_empty());
    assert!(verdict.witness.as_deref() == Some("if") && !title.is_empty() && !edits.is_empty());

    let definitions: Vec<Range<usize>> = file.definitions(at);
    assert_eq!(
        Vec::from_iter(definitions.iter().map(|it| it.start)),
        [GRAMMAR.find("word").unwrap()]
    );
    assert_eq!([true, false].map(|all| file.references(at, all).len()), [3, 2]);
    assert_eq!(file.rename_range(at)?, at..at + 4);
    let Edit { range, text, .. } = file.rename(at, "name")?.pop().unwrap();
    assert_eq!((&GRAMMAR[range], &*text), ("word", "name"));
    assert!(file.rename(at, "no name").is_err());
    let (range, text): (Range<usize>, String) = describe(&file, at).unwrap();
    assert!(range.contains(&at) && !text.is_empty());
    let Completion { kind, detail, range, .. } =
        file.completions(at + 1).into_iter().find(|one| one.text == "word").unwrap();
    assert!(kind == ItemKind::Let && detail.contains("a-z") && range.start == at);
    let OutlineItem { kind, name, detail: _, range, name_range, children, .. } =
        file.outline().pop().unwrap();
    assert_eq!((kind, &*name, &GRAMMAR[name_range]), (ItemKind::Mode, "text", "text"));
    assert_eq!((children.len(), children[0].kind), (2, ItemKind::Rule));
    let Fold { range: fold, is_comment, .. } = file.folds().pop().unwrap();
    assert!(range.contains(&fold.start) && !is_comment);
    use ItemKind::{Keyword, Label, Modifier, Parameter, Test, TokenType};
    assert!(![Parameter, Test, Label, TokenType, Modifier, Keyword].contains(&kind));
    Ok(())
}

#[test]
fn patterns() -> Result<(), Refusal> {
    use Algorithm::{Blexer, BlexerSimp, Engine, LexerSimp};
    let pattern = Pattern::parse("(x: 'a') 'b'*").unwrap();
    for algorithm in [Engine, Algorithm::Lexer, LexerSimp, Blexer, BlexerSimp, Algorithm::default()]
    {
        let Match { value, captures, .. } = pattern.match_whole("ab", algorithm)?.unwrap();
        assert_eq!((&*value, captures[0].label), ("Seq(Rec(x, Char(a)), Stars[Char(b)])", "x"));
    }
    assert_eq!(pattern.match_whole("ac", Engine)?.err().unwrap().range.start, 1);
    let Step { read, size, derivative, .. } = pattern.steps("a", BlexerSimp).pop().unwrap()?;
    assert_eq!((read, size, &*derivative), (Some('a'), 2, "\"b\"*"));
    assert_eq!(pattern.find("abb a").collect::<Result<Vec<_>, _>>()?, [0..3, 4..5]);
    assert!(!pattern.matches_empty() && Pattern::parse("(").is_err());
    Ok(())
}
