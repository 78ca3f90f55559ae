//! Each limit from both sides, on the command line and in the server, under a cap on memory.
#![cfg(target_os = "linux")]

use std::fs::File;

use serde_json::{Value, json};

use crate::support::{Buffer, Project, Server, random_text};

const MIB: usize = 1 << 20;
/// In MiB. A thread's stack counts in full, used or not.
const CAP: usize = 640;
const FILES: &str = "files '*.toy'\n";

fn project(rules: &str) -> Project {
    Project::with_grammar(&format!("{FILES}{rules}")).capped(CAP)
}

/// The text lexes cleanly, to these counts of labels.
#[track_caller]
fn works(rules: &str, text: &str, counts: &str) {
    let project = project(rules);
    project.write("a.toy", text);
    let run = project.run(&["lex", "a.toy", "--format", "count"]);
    assert_eq!((run.code, &*run.stdout), (0, counts), "{}", run.stderr);
    let mut server = Server::start(&project);
    let mut buffer = Buffer::open(&mut server, &project.uri("a.toy"), text);
    buffer.fetch(&mut server);
    assert!(!buffer.data.is_empty());
    assert_eq!(buffer.diagnostics(&mut server), [] as [Value; 0]);
}

/// Both say `words`, the server with `code`, and it goes on with another document.
#[track_caller]
fn refused(rules: &str, text: &str, code: &str, words: &str) {
    let project = project(rules);
    project.write("a.toy", text);
    project.run(&["lex", "a.toy", "--format", "count"]).says(2, words);
    let mut server = Server::start(&project);
    Buffer::open(&mut server, &project.uri("a.toy"), text);
    expect_refusal(&mut server, code, words);
}

#[track_caller]
fn expect_refusal(server: &mut Server, code: &str, words: &str) {
    let names_it = |one: &Value| one["code"] == code && one["message"].to_string().contains(words);
    server.take(|m| {
        m["params"]["diagnostics"].as_array().is_some_and(|all| all.iter().any(names_it))
    });
    assert_eq!(Buffer::open_as(server, "untitled:1", "json", "1").colours(server), ["number:1"]);
}

#[test]
fn grammar_size() {
    let rules = |size: usize| {
        let start = "number = '1'\n#";
        start.to_owned() + &" ".repeat(size - FILES.len() - start.len())
    };
    works(&rules(4 * MIB), "1", "number 1\n");
    refused(&rules(4 * MIB + 1), "1", "grammar-size-limit", "4 MiB");
    let project = Project::new().capped(CAP);
    let mut server = Server::start(&project);
    Buffer::open(&mut server, &project.uri("a.dlx"), &(FILES.to_owned() + &rules(4 * MIB + 1)));
    expect_refusal(&mut server, "grammar-size-limit", "4 MiB");
}

#[test]
fn nesting() {
    for (start, open, close, end) in [("", "(type: '2' | ", ")", ""), ("/", "(2|", ")", "/")] {
        let inner = if start.is_empty() { "'1'" } else { "1" };
        let rules =
            |n| format!("number = {start}{}{inner}{}{end}", open.repeat(n), close.repeat(n));
        works(&rules(256), "1", "number 1\n");
        refused(&rules(257), "1", "nesting-limit", "256");
        refused(&rules(100_000), "1", "nesting-limit", "256");
    }
}

#[test]
fn expression_size() {
    // A list counts as one node more than its items, so `a` is 1,000 nodes.
    let rules = |extra: usize| {
        let (a, most) = ("any ".repeat(999), "a ".repeat(999));
        format!("let a = {a}\nnumber = '1'\nstring = {most}{}", "any ".repeat(extra))
    };
    works(&rules(999), "1", "number 1\n");
    refused(&rules(1000), "1", "expression-size-limit", "1000000");
    let doubling: String = (0..80).map(|n| format!("let a{} = a{n} a{n}\n", n + 1)).collect();
    refused(
        &format!("let a0 = any\n{doubling}number = a80"),
        "1",
        "expression-size-limit",
        "1000000",
    );
}

#[test]
fn repetition_count() {
    works("number = '1'{100000}", &"1".repeat(100_000), "number 1\n");
    refused("number = '1'{100001}", "1", "repetition-limit", "100000");
    refused("number = /1{0,99999999999999999999}/", "1", "repetition-limit", "100000");
}

#[test]
fn mode_stack() {
    let push = "comment = '(' -> push inner";
    let rules = format!("{push}\nmode inner {{\n{push}\ncomment = ')' -> pop\n}}");
    let text = |depth| "(".repeat(depth) + &")".repeat(depth);
    works(&rules, &text(100_000), "comment 200000\n");
    refused(&rules, &text(100_001), "mode-stack-limit", "100000");
}

#[test]
fn a_huge_file_is_refused_unread_where_it_is_needed_whole() {
    let project = project("number = any").capped(64);
    File::create(project.path("a.toy")).unwrap().set_len(256 * MIB as u64 + 1).unwrap();
    project.run(&["explain", "a.toy:1:1"]).says(2, "256 MiB");
    project.run(&["lex", "-g", "/dev/zero", "-"]).says(2, "4 MiB");
}

#[test]
fn an_alternation_of_20000_words() {
    let random = &mut fastrand::Rng::with_seed(1);
    let word = |_| (0..random.usize(3..12)).map(|_| random.lowercase()).collect();
    let words: Vec<String> = (0..20_000).map(word).collect();
    let text = words[..2000].join(" ");
    for keywords in [format!("'{}'", words.join("' | '")), format!("/{}/", words.join("|"))] {
        works(&format!("_ = ' '\nkeyword = {keywords}"), &text, "_ 1999\nkeyword 2000\n");
    }
}

#[test]
fn nested_stars_with_inner_labels() {
    let rules = "string = ((type: 'a'*) | (class: 'aa'*) | (enum: 'aaa'*) | (macro: 'aaaa'*) \
                 | (number: 'aaaaa'*))**";
    works(&rules.replace("= (", "= ((").replace("**", "*)*"), &"a".repeat(20_000), "string 1\n");
}

#[test]
fn document_size() {
    let project = project("string = /[a\\n]+/\nnumber = '1'").capped(1600);
    let mut text = "a".repeat(256 * MIB - 2) + "\n1";
    let lex =
        |text: &str| project.run_with_input(&["lex", "-g", "toy", "-", "--format=count"], text);
    assert_eq!(lex(&text).stdout, "number 1\nstring 1\n");

    let mut server = Server::start(&project);
    let mut buffer = Buffer::open(&mut server, &project.uri("a.toy"), &text);
    buffer.fetch(&mut server);
    assert_eq!(buffer.data.len(), 10);
    let end = json!({"line": 1, "character": 1});
    buffer.send(&mut server, vec![json!({"range": {"start": end, "end": end}, "text": "1"})]);
    expect_refusal(&mut server, "document-limit", "256 MiB");
    buffer.fetch(&mut server);
    assert!(buffer.data.is_empty());
    buffer.set_text(&mut server, "1");
    assert_eq!(buffer.colours(&mut server), ["number:1"]);

    text.push('1');
    assert_eq!(lex(&text).stdout, "number 2\nstring 1\n");
    let one_token = "a".repeat(257 * MIB);
    lex(&one_token).says(2, "256 MiB");
    project.run_with_input(&["grep", "'b'"], one_token).says(2, "256 MiB");
    Buffer::open(&mut server, &project.uri("b.toy"), &text);
    expect_refusal(&mut server, "document-limit", "256 MiB");
}

#[test]
fn a_message_past_the_cap_is_skipped_and_its_document_told() {
    let project = project("string = any").capped(256);
    let mut server = Server::start(&project);
    let start =
        r#"{"jsonrpc":"2.0","method":"textDocument/didOpen","params":{"textDocument":{"text":""#;
    let end = format!(r#"","version":0,"languageId":"","uri":"{}"}}}}}}"#, project.uri("a.toy"));
    let length = start.len() + 600 * MIB + end.len();
    server.send_bytes(format!("Content-Length: {length}\r\n\r\n{start}").as_bytes());
    (0..600).for_each(|_| server.send_bytes(&vec![b'a'; MIB]));
    server.send_bytes(end.as_bytes());
    expect_refusal(&mut server, "document-limit", "256 MiB");
}

#[test]
fn one_token_of_50_megabytes() {
    let rules = r#"string = '"' ((escape: '\' any) | /[^"\\]/)* '"'"#;
    works(rules, &format!("\"{}\\n\"", "a".repeat(50_000_000)), "string 1\n");
}

/// The automaton has 2^25 states, and the text visits many times what the cache holds.
#[test]
fn a_full_cache_is_no_error() {
    let random = &mut fastrand::Rng::with_seed(1);
    let text = random_text(&["a", "b"], 1_000_000, random) + &"a".repeat(25);
    works("string = /[ab]*a[ab]{24}/", &text, "string 1\n");
}

#[test]
fn work_budget() {
    let random = &mut fastrand::Rng::with_seed(1);
    let text = random_text(&["a", "b"], 1_000_000, random);
    refused("number = '1'\nregexp = /[ab]*a[ab]{20000}/", &text, "work-limit", "`regexp`");
}

#[test]
fn a_large_document_takes_3_times_its_text_and_8_at_the_peak() {
    check_memory(include_str!("../grammars/samples/sample.json"));
    check_memory(
        "    {\"name\": \"an \\\"entry\\\"\", \"sizes\": [1, 20, 300], \"valid\": true},\n",
    );
}

fn check_memory(entry: &str) {
    let project = Project::new();
    let mut server = Server::start(&project);
    Buffer::open(&mut server, &project.uri("small.json"), entry).fetch(&mut server);
    let before = server.memory("VmRSS");
    let text = entry.repeat(10 * MIB / entry.len());
    let mut buffer = Buffer::open(&mut server, &project.uri("a.json"), &text);
    buffer.fetch(&mut server);
    buffer.edit(&mut server, 0..0, " ");
    buffer.fetch(&mut server);
    let [kept, peak] =
        ["VmRSS", "VmHWM"].map(|name| (server.memory(name) - before) as f64 / text.len() as f64);
    println!("{kept:.1} times the text, {peak:.1} at the peak");
    assert!(kept <= 3.0 && peak <= 8.0, "{kept:.1} times the text, {peak:.1} at the peak");
}

/// Texts with a bracket, a fold or a change of colour in every byte or two.
#[test]
fn a_dense_document_takes_at_most_20_times_its_text() {
    let size = 2 * MIB;
    for (name, text) in [
        ("a.json", "[".repeat(size)),
        ("a.json", "[\n".repeat(size / 4) + &"]\n".repeat(size / 4)),
        ("a.json", "[\n]\n".repeat(size / 4)),
        ("a.csv", "a,".repeat(size / 2)),
    ] {
        let project = Project::new();
        let mut server = Server::start(&project);
        let mut peak_after = |name: &str, text: &str| {
            let buffer = Buffer::open(&mut server, &project.uri(name), text);
            let mut params = buffer.params();
            params["position"] = json!({"line": 0, "character": 1});
            for method in
                ["textDocument/foldingRange", "textDocument/documentSymbol", "derilex/brackets"]
            {
                server.request(method, params.clone());
            }
            server.memory("VmHWM")
        };
        let before = peak_after(&format!("small/{name}"), &text[..1000]);
        let times = (peak_after(name, &text) - before) as f64 / size as f64;
        assert!(times <= 20.0, "{times:.1} times the text for {:?}", &text[..8]);
    }
}

#[test]
fn commands_keep_no_list_of_what_a_dense_file_has() {
    let project = project("brackets '(' ')'\n_ = any").capped(16 + 20 * 4);
    project.write("a.csv", "a,".repeat(2 * MIB - 1));
    project.write("in.dlx", "tag = (in cells: any+)\nmode cells {\nstring = 'a'\nnumber = ','\n}");
    project.write("a.json", "@ ".repeat(2 * MIB));
    project.write("a.toy", "(".repeat(4 * MIB));
    for grammar in ["csv", "in.dlx"] {
        project.run(&["lex", "-g", grammar, "a.csv", "--format=count"]).says(0, "");
    }
    project.run(&["check", "json", "--against", "a.json"]).says(1, "error[unmatched]");
    project.run(&["lex", "a.toy", "--format=count"]).says(1, "error[bracket-limit]");
}
