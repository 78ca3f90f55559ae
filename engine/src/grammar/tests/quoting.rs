//! Quotes and slashes that are missing, or that a backslash disarms.

use super::{check, found};

const CODE: &str = "syntax-error";

#[test]
fn the_error_for_a_disarmed_quote_is_at_its_backslash() {
    for (written, at, mended) in [
        (r#""''\" any | "$$""#, r#"\""#, r#""''\\" any | "$$""#),
        (r#""\" any | "x""#, r#"\""#, r#""\\" any | "x""#),
        (r#""\" | "/""#, r#"\""#, r#""\\" | "/""#),
        (r#""\" | '"'"#, r#"\""#, r#""\\" | '"'"#),
        (r#""\" | "→" # why"#, r#"\""#, r#""\\" | "→" # why"#),
        (r#"(escape: "\" "a") | "\" "b""#, r#"\""#, r#"(escape: "\\" "a") | "\\" "b""#),
        (r#""\"" | "\" "[""#, r#"\""#, r#""\"" | "\\" "[""#),
        ("(\"\\\" | \"a\" |\n 'b')", r#"\""#, "(\"\\\\\" | \"a\" |\n 'b')"),
        (r"/\/ any | /[a-z]/", r"\/", r"/\\/ any | /[a-z]/"),
        (r"'\''", r"\'", r#""'""#),
        (r#"'it\'s "\d"\n' | 'a'"#, r"\'", r#""it's \"\\d\"\n" | 'a'"#),
    ] {
        check(&format!("tag = {written}"), CODE, at, &[&format!("tag = {mended}")]);
    }
    let second = check(r#"tag = "\"" "\" "a""#, CODE, r#"\""#, &[r#"tag = "\"" "\\" "a""#]);
    assert_eq!(second.range.start, r#"tag = "\"" ""#.len());
    check(r#"tag = "\" any"#, CODE, r#"\""#, &[r#"tag = "\\" any"#, r#"tag = "\"" any"#]);
    check(r"tag = /a\/", CODE, r"\/", &[r"tag = /a\\/", r"tag = /a\//"]);
}

#[test]
fn an_escape_is_not_blamed_for_a_forgotten_quote() {
    for (source, at) in [
        (r#"tag = "a\"b" "c"#, r#""c"#),
        (r#"tag = "\"" | "$"#, r#""$"#),
        (r#"tag = "say \"a\" b" | "c"#, r#""c"#),
        (r"tag = '\' any | '$", "'$"),
        (r"tag = /\/\// 'a", "'a"),
    ] {
        check(source, CODE, at, &[]);
    }
}

#[test]
fn unquoted_text_is_shown_its_form() {
    for (text, form) in [
        ("#.*", r##""#" /.*/"##),
        ("#.*$", r##""#" /.*/"##),
        ("# .*", r##""# " /.*/"##),
        ("#/.*/", r##""#" /.*/"##),
        (r#"#[^" \n]*"#, r##""#" /[^" \n]*/"##),
        ("#+.*", "/#+.*/"),
        ("#if", r##""#if""##),
        ("///.*/", r#""//" /.*/"#),
        ("//.*", r#""//" /.*/"#),
        ("//.*/", r#""//" /.*/"#),
        ("////.*/", r#""///" /.*/"#),
        (r"//\*.*\*//", r#""/" /\*.*\*\//"#),
        ("//!.*/", r#""/!" /.*/"#),
        ("--.*", r#""--" /.*/"#),
        (";.*", r#"";" /.*/"#),
        ("%.*", r#""%" /.*/"#),
        ("[a-z/]+", r"/[a-z\/]+/"),
    ] {
        for template in [
            "comment = @",
            "comment = @\r\n_ = ' '",
            "comment = @\nelse skip",
            "comment = ^ @ -> warning 'old'",
            "comment = 'a' | (tag: @)\nfiles 'a'",
            "comment = @\n  | 'a'",
            "let x = @\ncomment = x",
        ] {
            let (source, mended) = (template.replace('@', text), template.replace('@', form));
            let message = check(&source, CODE, text, &[&mended]).message;
            assert!(message.ends_with(&format!("`{form}`")), "{message}");
        }
    }
    check("comment = # /.*/", CODE, "#", &[r##"comment = "#" /.*/"##]);
    check("comment = // /.*/", CODE, "//", &[r#"comment = "//" /.*/"#]);
    check("comment = '#'.*", CODE, ".*", &["comment = '#' /.*/"]);
}

#[test]
fn no_fix_is_offered_that_would_leave_an_error() {
    for (source, at) in [
        ("tag = # to do", "="),
        ("tag = #(.*", "="),
        ("tag = #.*?x", "="),
        ("tag = // to do", "//"),
        ("tag = 'a'..'z'", "."),
        ("tag = 'a'\ncomments //", "//"),
        ("tag = 'a'\ncomments ;", ";"),
    ] {
        check(source, CODE, at, &[]);
    }
}

#[test]
fn a_comment_can_stand_before_an_expression() {
    assert_eq!(found("tag = #.*\n  'a'"), []);
    assert_eq!(found("let first = 'a'\ntag = # why\n  first"), []);
    check("tag = // why\n_ = 'b'", CODE, "//", &[]);
}
