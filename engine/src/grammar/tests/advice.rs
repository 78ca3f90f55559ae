//! What a newcomer may write for each form. `; ` stands for a line break.

use crate::properties::Grammars;

#[test]
fn a_misuse_is_shown_the_right_form() {
    const EMBED: &str = "embed GUEST until";
    const MOVE: &str = "`on before \"}\" -> pop`";
    for (source, form) in [
        ("use 'base'", "`use NAME`"),
        ("use base as b", "`use NAME`"),
        ("use ./base.dlx", "`use NAME`"),
        ("use my-lang", "`language` line"),
        ("from base import word", "`use NAME`"),
        ("include 'base'", "`include NAME`"),
        ("include base", "`use base`"),
        ("use base; tag = base::word", "`NAME.LET`"),
        ("use base; tag = 'a' -> embed base", EMBED),
        ("use base; tag = 'a' -> embed 'base' until 'b'", EMBED),
        ("use base; tag = 'a' -> embed base until", EMBED),
        ("use base; tag = 'a' embed base until 'b'", EMBED),
        ("use base; embed base until 'b'", EMBED),
        ("use base; tag = 'a' -> push base until 'b'", EMBED),
        ("tag = (link: 'a') -> embed link until 'b'", "`embed language(LABEL)"),
        ("tag = (link: 'a') -> push language(link)", "`embed language(LABEL)"),
        ("use base; tag = 'a' in base: any", "`(in GUEST: EXPR)`"),
        ("use base; tag = (in 'base': any)", "`(in GUEST: EXPR)`"),
        ("use base; tag = (embed base: any)", "`(in GUEST: EXPR)`"),
        ("use base; include base; tag = (base: any)", "`(in GUEST: EXPR)`"),
        ("tag = 'a' -> embed main until (tag: 'b')", "a rule of its own"),
        ("tag = (in main: (link: 'a'))", "`(LABEL: (in GUEST: EXPR))`"),
        ("tag = after '.' 'a'", "/\\w+/ after \".\""),
        ("tag = 'a' behind 'b'", "`after E`"),
        ("tag = 'a' not 'b'", "`after E`"),
        ("tag = 'a' at start", "`not after any`"),
        ("tag = 'a' before 'b' and after 'c'", "nothing between"),
        ("tag = 'a' before 'b', after 'c'", "nothing between"),
        ("tag = 'a' before 'b' | after 'c'", "two rules"),
        ("tag = 'a' after 'b' | $", "inside `before`"),
        ("tag = ('a' after 'b')", "outside its parentheses"),
        ("let x = 'a' after 'b'", "on the rule"),
        ("tag = 'a' -> pop after 'b'", "before the `->`"),
        ("tag = ('a') i", "`(\"a\" | NAME)i`"),
        ("on '}' -> pop", MOVE),
        ("on before '}'", MOVE),
        ("before '}' -> pop", MOVE),
        ("_ = before '}' -> pop", MOVE),
        ("first match", "`first wins`"),
        ("first_wins", "`first wins`"),
        ("else push main", "`else switch MODE`"),
        ("else error 'x'", "`_ = any -> error"),
        ("tag = 'a' -> skip", "`else skip`"),
        ("unclosed error 'x'", "`unclosed \"MESSAGE\"`"),
        ("mode m: string {; }", "`mode NAME(A, B) as LABEL {`"),
        ("mode m first wins {; }", "go inside"),
        ("tag = 'a' -> push main as string", "`mode NAME as LABEL"),
        ("tag = 'a' -> push m(/x/); mode m(p) {; }", "a text in quotes"),
        ("let x = 'a'; tag = 'a' -> push m(x); mode m(p) {; }", "`indent(LABEL)`"),
        ("first line '#!'", "`firstline EXPR`"),
        ("firstline #!/bin/sh", "`firstline \"#!\""),
        ("firstline = '#!'", "without `=`"),
        ("comments '#', '//'", "has a line"),
        ("brackets ( )", "`brackets \"(\" \")\"`"),
        ("test 'a' => ok", "-> ok`"),
        ("test 'a' => tag ('a')", "(INNER \"TEXT\")"),
    ] {
        let source = format!("number = '0'\n{}", source.replace("; ", "\n"));
        let file =
            Grammars::new([("test", &*source), ("base", "let word = 'w'\ntag = word")]).file();
        let messages = Vec::from_iter(file.diagnostics().iter().map(|found| &found.message));
        assert!(
            messages.first().is_some_and(|first| first.contains(form)),
            "{source}\n{messages:#?}"
        );
    }
}
