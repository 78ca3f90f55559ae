//! Each released command with each of its flags.

use serde_json::{Value, json};

use super::Observations;
use crate::support::{Project, Run};

const COMMANDS: [&str; 9] =
    ["lsp", "highlight", "lex", "check", "explain", "match", "grep", "grammars", "new"];

const GRAMMAR: &str = r##"language toy plaything
files "*.toy"
_        = /\s+/
keyword  = "let"
variable = /\p{L}+/
comment  = "#" /.*/
string   = '"' ((escape: '\' /./) | /[^"\\\r\n]/)* '"'
number   = /0[0-9]+/ -> warning "no leading zero"
number   = /[0-9]+/
"##;

/// What is promised of a command's standard output.
#[derive(Clone, Copy)]
enum Output {
    Exact,
    /// Objects, one a line, which may gain fields and reword `message`.
    Json,
    /// Only the first of those, since the list may grow.
    FirstJson,
    /// Only which of these texts it has.
    Has(&'static [&'static str]),
}

use Output::*;

/// Words are separated by spaces. Standard input is `let x`.
const RUNS: &[(&str, Output)] = &[
    ("lex a.toy", Exact),
    ("lex a.toy --format text", Exact),
    ("lex a.toy --format json", Json),
    ("lex a.toy --format count", Exact),
    ("lex bad.toy --format json", Json),
    ("lex -g toy -", Exact),
    ("lex -g plaything a.unknown", Exact),
    ("lex --grammar .derilex/toy.dlx a.unknown", Exact),
    ("lex -g - a.toy", Exact),
    ("lex -g - -", Exact),
    ("lex -", Exact),
    ("lex a.unknown", Exact),
    ("lex missing.toy", Exact),
    ("lex -g nonsense a.toy", Exact),
    ("lex -g broken.dlx a.toy", Exact),
    ("lex utf16.toy --format json", Json),
    ("lex latin1.toy --format json", Json),
    ("highlight a.toy", Exact),
    ("highlight bad.toy --color never --format ansi", Exact),
    ("highlight a.toy --color auto", Exact),
    ("highlight a.toy --color always", Has(&["\x1b[", "let\x1b["])),
    ("highlight a.toy --format ansi", Has(&["\x1b[", "let\x1b["])),
    (
        "highlight bad.toy --format html",
        Has(&[
            "<style>",
            "<script",
            r#"<span class="keyword">let</span>"#,
            r#"<span class="unmatched">&lt;</span>"#,
        ]),
    ),
    ("explain a.toy:1:2", Has(&["a.toy:1:1: ", "keyword", "variable", "toy.dlx:4:1\n"])),
    ("explain -g toy -:1:5", Has(&["<stdin>:1:5: ", "toy.dlx:5:1\n"])),
    ("explain a.toy:9:1", Exact),
    ("check toy .derilex/toy.dlx --deny-warnings", Exact),
    ("check shadowed.dlx", Exact),
    ("check shadowed.dlx --deny-warnings --format text", Exact),
    ("check shadowed.dlx --format json", Json),
    ("check broken.dlx --format json", Json),
    ("check failing.dlx --format json", Json),
    ("check missing.dlx toy", Exact),
    ("check -", Exact),
    ("match /(a|ab)(c|bcd)/ abcd", Exact),
    ("match (x:/a*/)(y:/a?b/) aab --format json", Json),
    ("match /a*b/ aa", Exact),
    ("match /a*b/ aa --format json", Json),
    ("match /.*/ -", Exact),
    ("match /a|aa/* aaa --steps", Exact),
    ("match /a|aa/* aa --steps --format json", Json),
    ("match /a|aa/* aaa --algorithm engine", Exact),
    ("match /a|aa/* aaa --algorithm lexer", Exact),
    ("match /a|aa/* aaa --algorithm lexer-simp", Exact),
    ("match /a|aa/* aaa --algorithm blexer", Exact),
    ("match /a|aa/* aaa --algorithm blexer-simp", Exact),
    ("match ( a", Exact),
    ("grep /let/", Exact),
    ("grep /let/ a.toy bad.toy -n", Exact),
    ("grep /[a-z]+/ a.toy -o", Exact),
    ("grep /let/ a.toy -c", Exact),
    ("grep /let/ a.toy -x", Exact),
    ("grep /let/ a.toy -n --in comment", Exact),
    ("grep /l/ a.unknown -o --in keyword -g toy", Exact),
    ("grep /let/ a.toy --in nonsense", Exact),
    ("grammars", Has(&["toy ", " project ", "*.toy", "(also for plaything)", " bundled "])),
    ("grammars --format json", FirstJson),
    ("new fresh", Exact),
    ("new fresh", Exact),
    ("check fresh", Exact),
    ("lsp --stdio --grammar .derilex -g broken.dlx", Exact),
    ("--version", Has(&["derilex "])),
    ("nonsense", Exact),
];

/// Runs that need the upgrade step in `CHANGELOG.md`, and what that adds to them.
const UPGRADES: [(&str, &str); 1] = [("lex latin1.toy --format json", "--encoding=latin1")];

fn output(run: &Run, promise: Output) -> Value {
    let object = |line| {
        let mut object: Value = serde_json::from_str(line).unwrap();
        if let Some(message) = object.get_mut("message") {
            *message = message.is_string().into();
        }
        object
    };
    match promise {
        Exact => run.stdout.clone().into(),
        Json => run.stdout.lines().map(object).collect(),
        FirstJson => run.stdout.lines().take(1).map(object).collect(),
        Has(texts) => texts.iter().map(|text| (*text, run.stdout.contains(text))).collect(),
    }
}

/// The start of each diagnostic on standard error: `file:line:column: severity[code]`.
fn diagnostics(run: &Run) -> Value {
    let heads = run.stderr.lines().filter_map(|line| Some(line.split_once("]: ")?.0));
    heads.map(|head| format!("{head}]")).collect()
}

/// Every word of the help that is a flag, as the keys of an object, which may gain more.
fn flags(project: &Project, command: &str) -> Value {
    let help = project.run(&[command, "--help"]).stdout;
    let lines = help.lines().map(str::trim_start).filter(|line| line.starts_with('-'));
    let words = lines.flat_map(|line| line.split([' ', ',']).take(3));
    words.filter(|word| word.len() > 1 && word.starts_with('-')).map(|flag| (flag, true)).collect()
}

pub fn observe(project: &Project) -> Observations {
    let utf16 = "\u{feff}let é".encode_utf16().flat_map(u16::to_le_bytes);
    for (name, content) in [
        (".derilex/toy.dlx", GRAMMAR.as_bytes()),
        ("a.toy", "let é 01 \"a\\n\"\r\n# let it\nlet\n".as_bytes()),
        ("bad.toy", b"let < 1\n"),
        ("a.unknown", b"let l"),
        ("utf16.toy", &Vec::from_iter(utf16)),
        ("latin1.toy", b"let caf\xe9 x"),
        ("broken.dlx", b"number = missing"),
        ("shadowed.dlx", b"variable = /[a-z]+/\nkeyword = \"if\""),
        ("failing.dlx", b"number = /[0-9]+/\ntest '12' => number '1'"),
    ] {
        project.write(name, content);
    }
    let folder = project.path("");
    let run = |&(line, promise): &(&str, Output)| {
        let upgrades = UPGRADES.iter().filter(|(run, _)| *run == line && project.runs_this_build());
        let arguments = line.split(' ').chain(upgrades.map(|&(_, added)| added));
        let mut run = project.run_with_input(&Vec::from_iter(arguments), "let x");
        for stream in [&mut run.stdout, &mut run.stderr] {
            *stream = stream.replace(folder.to_str().unwrap(), "");
        }
        let (output, diagnostics) = (output(&run, promise), diagnostics(&run));
        (line.into(), json!({"status": run.code, "output": output, "diagnostics": diagnostics}))
    };
    let flags = COMMANDS.map(|command| (format!("{command} --help"), flags(project, command)));
    RUNS.iter().map(run).chain(flags).collect()
}
