//! The formats apart from TextMate's rules. Tests that need the real engines are ignored here, and
//! run by `tests/export/run`.

pub(super) mod engines;

use std::sync::Arc;

use serde_json::{Value, json};

use self::engines::{Engine, ask};
use super::{Export, Exporter, Package, pygments};
use crate::properties::{Choices, Grammars, additions, expect_equal, for_all, generate};
use crate::{Lexer, Library, Style};

pub(super) fn exporter(grammars: &Arc<Grammars>) -> Exporter {
    Exporter::new(grammars.first()).with_guests(["a", "b", "ab"], |tag| grammars.guest(tag))
}

/// The colour of each character but CR and LF.
pub(super) fn colours(grammars: &Arc<Grammars>, text: &str) -> Vec<Option<Style>> {
    let mut bytes = vec![None; text.len()];
    for token in Lexer::with_library(grammars.first(), grammars.clone()).tokens(text) {
        token.painted().into_iter().for_each(|(range, style)| bytes[range].fill(Some(style)));
    }
    text.char_indices()
        .filter(|(_, c)| !matches!(c, '\r' | '\n'))
        .map(|(at, _)| bytes[at])
        .collect()
}

/// Texts whose lines all end with LF, and then the same with CRLF.
pub(super) fn texts(choices: &mut Choices, count: usize) -> Vec<String> {
    let one = |_| generate::text(choices, 8, 40).replace("\r\n", "\n").replace('\r', "\n") + "\n";
    let with_lf = Vec::from_iter((0..count).map(one));
    let with_crlf = Vec::from_iter(with_lf.iter().map(|text| text.replace('\n', "\r\n")));
    [with_lf, with_crlf].concat()
}

fn file<'a>(export: &'a Export, path: &str) -> &'a str {
    &export.files.iter().find(|file| file.path == path).unwrap_or_else(|| panic!("no {path}")).text
}

fn json_file(export: &Export, path: &str) -> Value {
    serde_json::from_str(file(export, path)).unwrap()
}

fn package() -> Package {
    Package::new("someone", "1.2.3").unwrap()
}

#[test]
#[ignore = "needs Pygments"]
fn pygments_agrees_on_every_character() {
    for_all(200, |choices| {
        let grammars = additions::grammars(choices);
        let mut texts = texts(choices, 6);
        texts.extend((0..6).map(|_| generate::text(choices, 8, 40)));
        let module = exporter(&grammars).pygments_module().files.remove(0).text;
        for (text, got) in texts.iter().zip(ask(Engine::Pygments, &module, &texts)?) {
            let name = |style: Option<Style>| style.map_or("Text", pygments::of_style).to_owned();
            let right = Vec::from_iter(colours(&grammars, text).into_iter().map(name));
            expect_equal(&format!("{grammars}on {text:?}"), got, right)?;
        }
        Ok(())
    });
}

#[test]
#[ignore = "needs Pygments"]
fn pygments_lexes_the_deepest_expression() {
    let lets = (1..420).map(|n| format!("let a{n} = (number: '(' a{}? ')')\n", n - 1));
    let source = format!("let a0 = 'x'\n{}string = '<' a419 '>'", String::from_iter(lets));
    let export = move || exporter(&Grammars::new([("a", &*source)])).pygments_module();
    // A test's own thread has too small a stack for this depth in a build without optimisation.
    let thread = std::thread::Builder::new().stack_size(64 << 20).spawn(export).unwrap();
    let module = thread.join().unwrap().files.remove(0).text;
    let got = ask(Engine::Pygments, &module, &["<(())>".into()]).unwrap().remove(0);
    let (string, number) = ("Literal.String", "Literal.Number");
    assert_eq!(got, [string, number, number, number, number, string]);
}

#[test]
fn an_extension_says_what_the_grammar_says() {
    let grammars = Grammars::new([
        (
            "toy",
            "language toy plaything\nfiles '*.{toy,t.y}' 'Toyfile' 'Toyfile.*' 'toys/*.cfg'\n\
             firstline /#!.*toy/i not before /\\S/\nuse base\nbrackets 'do' 'end'\nbrackets '{' '}'\n\
             comment = '#' /.*/ | '(*' until '*)'\nstring = /\"[^\"\\r\\n]*\"/\n\
             punctuation = /[{}]/\nkeyword = 'do' | 'end'\ninclude base",
        ),
        ("base", "_ = /\\s+/"),
    ]);
    let export = exporter(&grammars).vscode_folder(&package()).unwrap();
    let manifest = json_file(&export, "package.json");
    assert_eq!(exporter(&grammars).vscode_id(&package()), "someone.toy-language");
    assert_eq!([&manifest["name"], &manifest["version"]], ["toy-language", "1.2.3"]);
    assert!(manifest.get("main").is_none() && manifest.get("browser").is_none());
    let language = json!({
        "id": "toy", "aliases": ["toy", "plaything"], "extensions": [".toy", ".t.y"],
        "filenames": ["Toyfile"], "filenamePatterns": ["Toyfile.*", "**/toys/*.cfg"],
        "firstLine": manifest["contributes"]["languages"][0]["firstLine"],
        "configuration": "./language-configuration.json",
    });
    assert_eq!(manifest["contributes"]["languages"], json!([language]));
    assert!(language["firstLine"].as_str().unwrap().starts_with("^#!.*[Tt][Oo][Yy](?!"));
    assert_eq!(
        manifest["contributes"]["derilexGrammars"],
        json!([{ "path": "./derilex/toy.dlx" }])
    );
    assert_eq!(file(&export, "derilex/base.dlx"), "_ = /\\s+/");
    for grammar in manifest["contributes"]["grammars"].as_array().unwrap() {
        let path = &grammar["path"].as_str().unwrap()[2..];
        assert_eq!(json_file(&export, path)["scopeName"], grammar["scopeName"]);
    }
    let configuration = json_file(&export, "language-configuration.json");
    assert_eq!(
        configuration["comments"],
        json!({ "lineComment": "#", "blockComment": ["(*", "*)"] })
    );
    assert_eq!(configuration["brackets"], json!([["do", "end"], ["{", "}"]]));
    let quote = json!({ "open": "\"", "close": "\"", "notIn": ["string", "comment"] });
    assert_eq!(configuration["autoClosingPairs"], json!([{ "open": "{", "close": "}" }, quote]));
}

#[test]
fn no_name_leaves_the_folder() {
    let grammars = Grammars::new([("../../x", "language '../../<b>'\nnumber = '1'")]);
    let exporter = exporter(&grammars);
    let exports = [
        exporter.textmate().unwrap(),
        exporter.vscode_archive(&package()).unwrap(),
        exporter.pygments_package(&package()),
    ];
    for file in exports.iter().flat_map(|export| &export.files) {
        assert!(
            file.path.split('/').all(|part| !part.is_empty() && !part.starts_with('.')),
            "{}",
            file.path
        );
    }
}

#[test]
fn a_publisher_and_a_version_are_checked() {
    for (publisher, version) in [
        ("", "1.0.0"),
        ("a\"b", "1.0.0"),
        ("-a", "1.0.0"),
        ("a", "1.0"),
        ("a", "1.0.x"),
        ("a", "01.0.0"),
        ("a", "+1.0.0"),
    ] {
        assert!(Package::new(publisher, version).is_err(), "{publisher} {version}");
    }
}
