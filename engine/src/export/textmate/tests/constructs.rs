//! One grammar for each thing that TextMate has no word for.

use std::sync::Arc;

use super::{Cause, Exported, Reader};
use crate::export::tests::exporter;
use crate::export::textmate::output::build_without_copies;
use crate::properties::Grammars;

const WORDS: &str = "\n_ = /\\s+/\nvariable = /[a-z]+/\n";

/// An empty line ends a folded value, so this is exact only outside Shiki.
const FOLDED: &str = "property = ^ /[a-z]+:/ -> push v\nmode v {\n string = /.+/\n _ = /\\r\\n?|\\n/ before ' '\n _ = /\\r\\n?|\\n/ -> pop\n}";

/// Each gets [`WORDS`], is exact, and has a text that shows it.
const EXACT: &[(&str, &str)] = &[
    ("keyword = 'if' | 'in' | 'int' | '...'\noperator = '.'", "if iffy int inte .... ."),
    ("function = /[a-z]+/ before /[ \t]*\\(/\nstring = /b?\"[a-z]*\"/", "f (b\"a\" b\"a bb"),
    ("comment = '/*' until '*/'\noperator = /[*\\/]/", "a /* b\n\n* / **/ c / *"),
    (
        "string = '<' ((escape: 'a' | 'aa' 'b') | (number: /[ab]/ 'c') | 'b')* '>'",
        "<aabcaab> <aac>",
    ),
    ("string = '<' (number: 'a' | 'ab') (escape: 'c' | 'bcd') (type: 'd'*) '>'", "<abcd> <abcdd>"),
    ("string = '<' (number: 'a' | (escape: 'aa')){2} (_: '-')? '>'", "<aa> <aaa-> <aaaa>"),
    (
        "comment = '(*' -> push c\nmode c as comment {\n _ = '(*' -> push c\n _ = '*)' -> pop\n else skip\n}",
        "a (* b (* c *)\nd *) e",
    ),
    // A mode that `switch` reaches pops where the one before it would have gone on.
    (
        "keyword = 'def' -> push name\nmode name {\n _ = ' '\n comment = '[' -> push c\n function = /[a-z]+/ -> switch rest\n else pop\n}\n\
         mode rest {\n _ = ' '\n number = /[0-9]+/\n else pop\n}\nmode c {\n comment = ']' -> pop\n comment = any\n}",
        "def [x] f 1 g 2 def 3",
    ),
    // So does one whose predecessor can nest without end.
    (
        "tag = '<' -> push t\nmode t {\n attribute = /[a-z]/\n operator = '{' -> push code\n tag = '/>' -> pop\n tag = '>' -> switch text\n}\n\
         mode text {\n tag = '</>' -> pop\n tag = '<' -> push t\n string = /[a-z]/\n}\nmode code {\n operator = '}' -> pop\n include main\n}",
        "<a{b<c>d</>}e>f<g/>h</>i",
    ),
    (
        "number = '(' -> push a, push b\nmode a {\n string = /[a-z]/\n number = ')' -> pop\n}\n\
         mode b {\n keyword = /[a-z]/\n number = ',' -> pop\n number = ';' -> pop, pop\n}",
        "(a,b)c(d;e",
    ),
    (FOLDED, "a: b\n c: d\ne: f\ng"),
    (
        "string = 'r' (h: '#'*) '\"' -> push raw(h)\nmode raw(h) {\n string = '\"' h -> pop\n string = any\n}",
        "r##\"a\"#\n\"## b",
    ),
    (
        "string = (q: /[|!]/) -> push s(q)\nmode s(q) {\n escape = q q\n string = q -> pop\n string = any\n}",
        "|a||b!| c !d!! e",
    ),
    (
        "number = '<<' (tag: /[A-Z]+/) -> push line(tag)\nmode line(tag) {\n _ = /\\r\\n?|\\n/ -> switch body(tag)\n keyword = /[a-z]+/\n}\n\
         mode body(tag) {\n label = ^ tag $ -> pop\n string = /.+/\n _ = /\\r\\n?|\\n/\n}",
        "<<E a\nE.x\nF\nE\nb",
    ),
    (
        "number = /[0-9]+/ not after /[a-z.]/\ntype = '#' not after any\nlabel = ':' after ^ / ?/",
        "#1 a1 .2 #\n :a:",
    ),
    (
        "on before '[' -> push l\nmode l {\n first wins\n tag = any at entry\n on before ';' -> pop\n string = 'a'\n number = 'ab'\n else switch m\n}\n\
         mode m {\n keyword = /[b-z]/\n else pop\n}",
        "[aabc a[a;b",
    ),
    (
        "tag = '<' -> embed g until '>'\nmode g {\n string = '\"' -> push s\n number = /[0-9>]+/ $\n}\nmode s {\n string = '\"' -> pop\n escape = any\n}",
        "<1>a<\"b\nc>d\"e<2\n3>",
    ),
    (
        "tag = '<' -> push t\nmode t {\n attribute = /[a-z]/\n tag = '>' -> pop, embed g until '</'\n}\nmode g {\n number = /.+/\n}",
        "<a>b\nc</d<e>f</g",
    ),
    (
        "tag = ^ (t: /~{2,}/) (type: /[a-z]*/) $ -> push c(t), embed language(type) until ^ t $\nmode c(t) {\n tag = t -> pop\n}",
        "~~~b\nx \"y\n~~\n~~~\nz\n~~q\nx\n~~\n~~\nx\n~~\nz",
    ),
    ("string = '<' (in b: /[^>\\r\\n]*/) '>'\nuse b", "<x \"y> z <x>"),
    ("string = /.+/ after '='\nnumber = /.+/ after /[0-9]/", "a -=b c\n1 2"),
    // Together, these two rules are just `/[0-9]+/`.
    (
        "number = /[0-9]+/ - ('10' | '1011' | '2012')\ntype = '10' | '1011' | '2012'",
        "10 101 1011 10110",
    ),
    // A backslash continues the string.
    (
        "string = '<' ((escape: '\\' (/./ | /\\r\\n?|\\n/)) | /[^>\\\\\\r\\n]/)* ('>' | '\\')?",
        "<a\\\n b> c",
    ),
    // The closing fence looks like an opening one, but for the guest's name.
    (
        "tag = ^ (t: /~{2,}/) (type: /[a-z]*/) /[a-z0-9]*/ $ -> push c, embed language(type) until ^ t $\nmode c {\n tag = /~+/ -> pop\n}",
        "~~~b\nx\n~~\nx\n~~~\nx",
    ),
    // Two moves lead to one token, which ends in different modes.
    (
        "type = '1' -> push one\nmode one {\n on -> push one\n function = '1' -> pop, pop, embed two until '2'\n else pop\n}\n\
         mode two {\n number = /[0-9]/\n}",
        "1 11 32 a",
    ),
    // In a guest whose terminator looks behind, a token begins two rules.
    (
        "tag = '<' -> embed g until '1' after ^\nmode g {\n number = '1' -> push h, embed h until '2'\n}\n\
         mode h {\n type = '2' -> pop\n string = '3'\n}",
        "< 132 13\n1 a",
    ),
    // No grammar is called `z`.
    ("comment = '#' (p: 'z' | 'b') (in language(p): 'x' | '1') (_: '!')?", "#zx! #bx #b1 #z1"),
    ("keyword = 'select'i | 'ask'i", "SELECT Select aſ\u{212a} selects"),
    // Only the limit on the depth of regions ends this recursion.
    ("string = (in main: /[0-9]+/)", "a 12 b"),
];

const GUEST: &str =
    "keyword = 'x'\nnumber = '\"' -> push s\nmode s as number {\n _ = '\"' -> pop\n else skip\n}";

/// Each gets [`WORDS`], and a warning with this cause on its first rule.
const INEXACT: &[(&str, Cause)] = &[
    ("heading = ^ /[a-z]+/ /\\r?\\n/ '='", Cause::LaterLine),
    ("keyword = 'fn' /\\s+/ (function: /[a-z]+/ - 'if')", Cause::BlanksInToken),
    ("function = /[a-z]+/ before /\\s*\\(/", Cause::BlanksInGuard),
    ("function = /[a-z]+/ before /\\r?\\n\\(/", Cause::GuardOnLaterLine),
    ("number = /[0-9]/ after '=' ' '*", Cause::LookBehind),
    ("number = '1' before \"\\n\"", Cause::CarriageReturn),
    (
        "mode m(n) { type = n\n _ = ';' -> pop\n}\nnumber = (n: /[0-9]+/) -> push m(n)",
        Cause::Parameter,
    ),
    (
        "mode m { number = ')' -> pop, pop\n number = '(' -> push m\n}\nnumber = '(' -> push m",
        Cause::Leaving,
    ),
    ("number = '<' -> embed main until /\\r?\\n>/", Cause::Terminator),
    (
        "on ^ $ -> switch body\n_ = /\\r?\\n/\nfirst wins\nmode body {\n string = any\n}",
        Cause::EmptyLine,
    ),
    (
        "_ = ^ /\\r?\\n/ -> push body\n_ = /\\r?\\n/\nmode body {\n string = any\n}\nfirst wins",
        Cause::EmptyLine,
    ),
    ("number = '<' -> embed b until ^ $\nuse b", Cause::EmptyLine),
    ("variable.readonly = /[a-z]+/ before /\\r?\\n=/", Cause::GuardOnLaterLine),
    ("invalid = '1' not before any", Cause::LastLine),
    ("number = '0' -> embed main until ';'", Cause::Depth),
    ("number = /[01]*1[01]{14}0*/ /[01]+/ & /[01]*0[01]{13}/", Cause::Size),
];

fn grammars(source: &str) -> Arc<Grammars> {
    Grammars::new([("a", &*format!("{source}{WORDS}")), ("b", GUEST)])
}

fn exported(source: &str) -> Exported {
    Exported::new(grammars(source)).unwrap()
}

fn unsearched(source: &str) -> Exported {
    Exported::unsearched(grammars(source)).unwrap()
}

fn with_line_ends(text: &str) -> [String; 2] {
    [format!("{text}\n"), format!("{text}\n").replace('\n', "\r\n")]
}

#[test]
fn these_are_exact() {
    let mut faults = vec![];
    for (source, text) in EXACT {
        let exported = exported(source);
        let expected = Vec::from_iter((*source == FOLDED).then_some(Cause::EmptyLine));
        if exported.causes() != expected {
            faults.push(format!("{source}\n{:?}", exported.result.warnings));
        }
        for text in with_line_ends(text) {
            assert_eq!(
                exported.modelled(&text, Reader::VsCode).1,
                exported.right(&text).len(),
                "{source}"
            );
            faults.extend(exported.agrees(&text).err());
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn a_plain_grammar_gives_the_patterns_that_one_would_write() {
    let patterns = serde_json::json!([
        { "match": r"\s+" },
        { "match": "#.*", "name": "comment.a" },
        { "match": "(?:if|let)(?![a-z])", "name": "keyword.control.a" },
        { "match": "[a-z]+", "name": "variable.other.readwrite.a" },
    ]);
    assert_eq!(
        exported("comment = '#' /.*/\nkeyword = 'if' | 'let'").result.json["patterns"],
        patterns
    );
}

#[test]
fn these_get_a_warning_on_the_rule_with_a_witness() {
    for (source, cause) in INEXACT {
        let exported = exported(source);
        let mut warnings = exported.result.warnings.iter().map(|warning| &warning.diagnostic);
        let warning = warnings.find(|it| it.message.starts_with(cause.explanation().0));
        let warning = warning.unwrap_or_else(|| panic!("{source}: {:?}", exported.result.warnings));
        assert_eq!(warning.code, "inexact-export");
        assert!(
            warning.range.start < source.find('\n').unwrap_or(source.len()),
            "{source}: {warning:?}"
        );
        assert!(exported.agrees(warning.witness.as_ref().unwrap()).is_err(), "{source}");
    }
}

#[test]
fn the_advice_on_blanks_removes_the_warning() {
    for (rule, written, advised) in [
        ("keyword = 'fn' @ (function.declaration: /[a-z]+/)", r"/\s+/", r"/[ \t]+/"),
        ("function = /[a-z]+/ before @ '('", r"/\s*/", r"/[ \t]*/"),
    ] {
        let warnings = |blanks| exported(&rule.replace('@', blanks)).result.warnings;
        let message = &warnings(written)[0].diagnostic.message;
        assert!(message.contains(&format!("write {advised} for {written}")), "{message}");
        assert!(warnings(advised).is_empty(), "{rule}");
    }
}

#[test]
fn an_extension_gets_no_warning_about_shiki() {
    let exporter = exporter(&grammars("number = '<' -> embed b until ^ $\nuse b"));
    let package = crate::export::Package::new("someone", "1.0.0").unwrap();
    assert_eq!(exporter.textmate().unwrap().warnings.len(), 1);
    assert_eq!(exporter.vscode_folder(&package).unwrap().warnings.len(), 0);
}

#[test]
fn what_no_author_can_help_gets_no_warning() {
    for source in ["comment = '#!' /.*/ not after any", "escape = '\\' (/./ | /\\r\\n?|\\n/)"] {
        assert_eq!(exported(source).causes(), [], "{source}");
    }
}

/// The guest keeps its state from line to line, and cannot hide the terminator.
const UNCOPIED: [(&str, &str); 2] = [
    (
        "tag = '<' (type: /[a-z]/) -> embed language(type) until '>'",
        "<bx>x <bx\"x\nx\nx\"x\nx\"x>x <b>x <qx>x",
    ),
    ("tag = '<' (t: /[0-9]+/) -> embed language('b') until t", "<12x\nx1x\"\n\"\n\"x12x"),
];

fn without_copies(source: &str) -> Exported {
    Exported::built_by(grammars(source), build_without_copies).unwrap()
}

#[test]
fn a_guest_that_is_not_copied_for_its_terminator_is_still_coloured() {
    for (source, text) in UNCOPIED {
        with_line_ends(text).iter().for_each(|text| without_copies(source).agrees(text).unwrap());
    }
}

#[test]
fn a_firstline_that_cannot_be_written_gets_a_warning() {
    let codes = |first_line: &str| {
        let warnings = unsearched(&format!("firstline {first_line}")).oversized;
        Vec::from_iter(warnings.into_iter().map(|it| it.diagnostic.code))
    };
    assert_eq!(codes("'#!' until 'toy'"), [""; 0]);
    assert_eq!(codes("/([01]*1[01]{14})+2/"), ["large-regex"]);
}

#[test]
fn the_likelier_colour_is_chosen_where_the_next_line_decides() {
    for (source, text) in [
        ("string = '<' ('\\' any | /[^>\\\\\\n]/)* '>'", "<a\\\n b> c\n"),
        (
            "string = '<' ('\\' any | /[^>\\\\\\n]/)* '>'\nstring = '<' -> push s\n\
             mode s as string {\n _ = '>' -> pop\n else skip\n}",
            "<\\\n a\n b> c\n",
        ),
        ("heading = '---' /.*/ before /\\n\\+/", "--- a\n+\n"),
        ("heading = /[a-z]+/ before /\\n=/", "a\nb\n"),
    ] {
        unsearched(source).agrees(text).unwrap();
    }
}

#[test]
fn a_mode_that_passes_itself_ever_longer_texts_is_exported() {
    for tag in ["/[01]+/ p", "'0' p", "/[01]/ p p"] {
        let source =
            format!("_ = '<' -> push m('1')\nmode m(p) {{\n tag = (t: {tag}) -> push m(t)\n}}");
        unsearched(&source).agrees("a <\n").unwrap();
    }
}

#[test]
fn a_name_less_hundreds_of_keywords_keeps_its_colour() {
    let mut random = fastrand::Rng::with_seed(0);
    let words =
        Vec::from_iter((0..700).map(|_| String::from_iter((0..7).map(|_| random.lowercase()))));
    let source = format!("let k = /{}/i\ntype = /\\w+/ - k\nkeyword = k", words.join("|"));
    unsearched(&source).agrees(&format!("a {0} {0}x\n", words[9])).unwrap();
}

#[test]
fn a_guard_of_hundreds_of_words_in_any_case_is_exact() {
    let mut random = fastrand::Rng::with_seed(0);
    let words =
        Vec::from_iter((0..450).map(|_| String::from_iter((0..6).map(|_| random.lowercase()))));
    let exported = unsearched(&format!("number = '@' not before /{}/i", words.join("|")));
    exported.agrees(&format!("@{} @a\n", words[9].to_uppercase())).unwrap();
    assert_eq!(
        Vec::from_iter(exported.oversized.iter().map(|it| it.diagnostic.code)),
        ["large-regex"]
    );
}

#[test]
fn a_grammar_that_is_too_much_work_is_refused() {
    let (pushes, optional) = (["push main"; 20_000].join(", "), "'a'? ".repeat(4_000));
    for source in [format!("tag = 'a' -> {pushes}"), format!("tag = 'x' before {optional}'b'")] {
        assert!(Exported::unsearched(grammars(&source)).is_none(), "{}", &source[..30]);
    }
}

#[test]
fn a_regex_that_github_would_refuse_gets_a_warning_on_its_rule() {
    let warned = |members: usize| {
        let class = String::from_iter(('\u{f0000}'..).step_by(2).take(members));
        let source = format!("number = '0'\nstring = /[{class}]/");
        let warnings = unsearched(&source).oversized.into_iter().map(|it| it.diagnostic);
        Vec::from_iter(warnings.map(|it| (it.code, it.range.start)))
    };
    // Each member takes nine bytes, and the class two more.
    assert_eq!(warned(3_640), []);
    assert_eq!(warned(3_641), [("large-regex", 13)]);
}

#[test]
#[ignore = "needs vscode-textmate, Shiki and PCRE"]
fn the_real_engines_colour_them_as_the_model_does() {
    let exact =
        EXACT.iter().map(|(source, text)| (unsearched(source), with_line_ends(text).to_vec()));
    let uncopied =
        UNCOPIED.map(|(source, text)| (without_copies(source), with_line_ends(text).to_vec()));
    let inexact = INEXACT.iter().map(|(source, _)| (exported(source), vec![]));
    for (exported, texts) in exact.chain(uncopied).chain(inexact) {
        let verdict = exported.is_modelled_truly(&[texts, exported.witnesses()].concat());
        verdict.unwrap_or_else(|fault| panic!("{fault}"));
    }
}
