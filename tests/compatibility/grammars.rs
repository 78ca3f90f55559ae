//! Copies of the grammars that were released with each version of the format, used as a project's
//! own, on their samples and on damaged versions of those.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use super::{Observations, released};
use crate::support::{Buffer, Project, Server};

/// Each sample's extension and grammar. The files end in `.txt`, to keep linters off them.
const FORMAT_1: [(&str, &str); 14] = [
    ("c", "c"),
    ("dlx", "derilex"),
    ("env", "ini"),
    ("ini", "ini"),
    ("js", "javascript"),
    ("json", "json"),
    ("jsonc", "jsonc"),
    ("log", "log"),
    ("lua", "lua"),
    ("py", "python"),
    ("rs", "rust"),
    ("sh", "shell"),
    ("sql", "sql"),
    ("toml", "toml"),
];

const FORMAT_2: [(&str, &str); 30] = [
    ("c", "c"),
    ("cpp", "cpp"),
    ("css", "css"),
    ("csv", "csv"),
    ("dlx", "derilex"),
    ("diff", "diff"),
    ("dockerfile", "dockerfile"),
    ("go", "go"),
    ("tf", "hcl"),
    ("html", "html"),
    ("env", "ini"),
    ("ini", "ini"),
    ("js", "javascript"),
    ("jsx", "javascript"),
    ("json", "json"),
    ("jsonc", "jsonc"),
    ("log", "log"),
    ("lua", "lua"),
    ("mk", "make"),
    ("md", "markdown"),
    ("mysql.sql", "mysql"),
    ("py", "python"),
    ("rs", "rust"),
    ("sh", "shell"),
    ("sql", "sql"),
    ("toml", "toml"),
    ("tsx", "tsx"),
    ("ts", "typescript"),
    ("xml", "xml"),
    ("yaml", "yaml"),
];

/// What opens or spoils a token in most of these languages.
const DAMAGE: [&str; 10] = ["\"", "§", "'", "\\", "/*", "0x", "`", "\"\"\"", "${", "[["];

/// The sample; with CRLF and a stray piece in each third line; and cut short after an opener.
fn texts(sample: &str) -> Vec<String> {
    let damage = |(number, line): (usize, &str)| {
        let (start, end) = line.split_at(line.floor_char_boundary(line.len() / 2));
        let piece = if number % 3 == 2 { DAMAGE[number / 3 % DAMAGE.len()] } else { "" };
        format!("{start}{piece}{end}\r\n")
    };
    let start: String = sample.split_inclusive('\n').take(2).collect();
    let unclosed = DAMAGE.iter().map(|piece| format!("{start}x = {piece} é\n1"));
    [sample.into(), sample.lines().enumerate().map(damage).collect()]
        .into_iter()
        .chain(unclosed)
        .collect()
}

/// Each token as `start-end label`, with its captures likewise.
fn tokens(project: &Project, grammar: &str, text: &str) -> Value {
    let run = project.run_with_input(&["lex", "-g", grammar, "-", "--format", "json"], text);
    let span = |it: &Value| {
        format!("{}-{} {}", it["start"], it["end"], it["label"].as_str().unwrap_or("?"))
    };
    let token = |line| {
        let token: Value = serde_json::from_str(line).unwrap();
        let captures = token["captures"].as_array().unwrap().iter();
        span(&token) + &String::from_iter(captures.map(|it| format!(" ({})", span(it))))
    };
    json!({"status": run.code, "tokens": Vec::from_iter(run.stdout.lines().map(token))})
}

/// Only the messages that a grammar's own rules give are promised; derilex may reword its own.
pub fn diagnostic(published: &Value) -> Value {
    let [start, end] = ["start", "end"].map(|side| &published["range"][side]);
    let range =
        format!("{}:{}-{}:{}", start["line"], start["character"], end["line"], end["character"]);
    let is_from_rule = published["code"].as_str().unwrap().starts_with("rule-");
    let message = is_from_rule.then(|| &published["message"]);
    json!([range, published["severity"], published["code"], message])
}

pub fn observe_format_1(project: &Project) -> Observations {
    observe(project, &released(""), &FORMAT_1)
}

pub fn observe_format_2(project: &Project) -> Observations {
    observe(project, &released("format-2"), &FORMAT_2)
}

fn observe(project: &Project, frozen: &Path, samples: &[(&str, &str)]) -> Observations {
    // All in one folder, so that each finds the frozen copies of those that it uses or embeds.
    for (_, name) in samples {
        let source = fs::read(frozen.join(format!("grammars/{name}.dlx"))).unwrap();
        project.write(&format!(".derilex/{name}.dlx"), source);
    }
    let (mut server, mut all) = (Server::start(project), Observations::new());
    for (extension, name) in samples {
        let path = format!(".derilex/{name}.dlx");
        let sample =
            fs::read_to_string(frozen.join(format!("samples/sample.{extension}.txt"))).unwrap();
        for (number, text) in texts(&sample).iter().enumerate() {
            // A pin, since a `.dlx` file would get the bundled grammar.
            let uri = project.uri(&format!("{extension}/{number}.txt"));
            server.execute("derilex.useGrammar", json!({"uri": uri, "grammar": name})).unwrap();
            let chosen = server.request("derilex/grammarFor", json!({"uri": uri}));
            assert_eq!(chosen["path"], json!(project.path(&path)));
            let mut buffer = Buffer::open(&mut server, &uri, text);
            buffer.fetch(&mut server);
            let mut seen = if number < 2 { tokens(project, &path, text) } else { json!({}) };
            let colour = |token: &[u32]| Vec::from_iter(token.iter().map(u32::to_string)).join(" ");
            seen["colours"] = buffer.data.chunks(5).map(colour).collect();
            seen["diagnostics"] = buffer.diagnostics(&mut server).iter().map(diagnostic).collect();
            buffer.close(&mut server);
            all.push((format!("sample.{extension}, text {number}"), seen));
        }
        // `check` may gain warnings, but its tests must go on passing.
        let status = project.run(&["check", &path]).code;
        all.push((format!("check for sample.{extension}"), status.into()));
    }
    all
}
