use super::escape::Escaper;
use super::palette::Look;
use super::*;
use crate::{GrammarFile, Lexer, TOKEN_TYPES};

const RULES: &str = r#"
keyword = "if"
comment = /#[^\n]*/
string  = '"' ((escape: /\x1b\[[0-9;]*[A-Za-z]/) | /[^"\x1b]/)* '"'
escape  = /\x1b\[[0-9;]*[A-Za-z]/
invalid = /!\x1b\[0m/
_       = /\s+/
"#;

fn rendered(format: Format, texts: &[(Option<&str>, &str)]) -> String {
    let lexer = Lexer::new(GrammarFile::parse(RULES, "toy").grammar().unwrap().clone());
    let (mut renderer, mut out) = (Renderer::new(format), String::new());
    for &(name, text) in texts {
        renderer.begin(name, &mut out);
        for token in lexer.tokens(text) {
            renderer.token(&token, &text[token.range.clone()], &mut out);
        }
    }
    renderer.finish(&mut out);
    out
}

#[test]
fn every_token_type_but_two_has_a_look() {
    let plain: Vec<_> = TOKEN_TYPES.iter().filter(|name| Look::of(name).is_none()).collect();
    assert_eq!(plain, [&"variable", &"punctuation"]);
    let css = stylesheet();
    for name in TOKEN_TYPES.iter().filter(|name| !plain.contains(name)) {
        assert!(css.contains(&format!(".dlx-{name} ")) || css.contains(&format!(".dlx-{name},")));
    }
}

#[test]
fn a_crlf_stays_whole_where_a_token_ends_inside_it() {
    let text = [(None, "#a\r\nif\r#b\r")];
    assert_eq!(rendered(Format::Plain, &text), "#a\r\nif\n#b\n");
    assert_eq!(
        rendered(Format::Ansi, &text),
        "\x1b[3;90m#a\x1b[0m\r\n\x1b[35mif\x1b[0m\n\x1b[3;90m#b\x1b[0m\n"
    );
    assert_eq!(
        rendered(Format::HtmlFragment, &text),
        "<pre class=\"dlx\"><code><span class=\"dlx-comment\">#a\r\n</span>\
         <span class=\"dlx-keyword\">if</span>\n<span class=\"dlx-comment\">#b\n</span></code></pre>\n"
    );
}

#[test]
fn only_colour_codes_that_are_painted_as_escapes_are_left_out() {
    let text = "\x1b[1;31mif\x1b[m\x1b[K \"\x1b[0m\x1b[32ma\" \x1b[2J !\x1b[0m #\x1b[0m";
    assert_eq!(rendered(Format::Plain, &[(None, text)]), "if \"a\" ␛[2J !␛[0m #␛[0m");
}

#[test]
fn several_texts_are_named_and_names_stay_text() {
    let texts = [(Some("a\"<\n"), "if"), (Some("b"), "if\n"), (Some("c"), "")];
    assert_eq!(
        rendered(Format::Plain, &texts),
        "==> a\"<␊ <==\nif\n\n==> b <==\nif\n\n==> c <==\n"
    );
    let fragments = rendered(Format::HtmlFragment, &texts);
    assert!(fragments.starts_with("<pre class=\"dlx\" data-file=\"a&quot;&lt;␊\"><code>"));
    let page = rendered(Format::HtmlPage { title: "&".into() }, &texts);
    assert!(page.contains("<title>&amp;</title>") && page.contains("<h2>a\"&lt;␊</h2>\n<pre>"));
    let counts = ["<html>", "</html>", "<pre>", "</pre>"].map(|tag| page.matches(tag).count());
    assert_eq!(counts, [1, 1, 3, 3]);
}

#[test]
fn the_byte_table_stops_at_every_hidden_character() {
    let text: String = ('\0'..=char::MAX).filter(|c| !matches!(c, '\n' | '\r')).collect();
    let mut out = String::new();
    assert_eq!(Escaper::TERMINAL.line(&text, &mut out), "");
    assert!(out == visible(&text));
}

#[test]
fn vectors_stop_at_the_bytes_that_the_table_does() {
    for (escaper, is_html) in [(Escaper::TERMINAL, false), (Escaper::HTML_TEXT, true)] {
        for byte in 0..=u8::MAX {
            let stops = escaper.first_stop(&[byte]).is_some();
            assert_eq!(escaper.first_stop(&[byte; escape::BLOCK]).is_some(), stops, "{byte}");
            let passing_lf = escape::stop_bits(&[byte; escape::BLOCK], is_html, true);
            assert_eq!(passing_lf != 0, stops && byte != b'\n', "{byte}");
        }
    }
}
