//! `highlight`, `lex` and `grep` on pipes that stay open, and on more text than fits in memory.

use std::io::{BufReader, Read, Write};
use std::process::{Child, ChildStdin};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use crate::support::{PIECES, Project, TOY, random_text};

/// A command whose standard input stays open.
struct Following {
    child: Child,
    stdin: ChildStdin,
    stdout: Receiver<u8>,
    stderr: Receiver<u8>,
}

fn bytes_of(stream: impl Read + Send + 'static) -> Receiver<u8> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        BufReader::new(stream).bytes().map_while(Result::ok).try_for_each(|byte| sender.send(byte))
    });
    receiver
}

/// Waits for output that ends in `end`.
#[track_caller]
fn read_to(stream: &Receiver<u8>, end: &str) -> String {
    let mut bytes = Vec::new();
    while !bytes.ends_with(end.as_bytes()) {
        let Ok(byte) = stream.recv_timeout(Duration::from_secs(60)) else {
            panic!("waited for {end:?}, and got {:?}", String::from_utf8_lossy(&bytes));
        };
        bytes.push(byte);
    }
    String::from_utf8(bytes).unwrap()
}

impl Following {
    fn start(project: &Project, args: &[&str]) -> Self {
        let mut child = project.command(args).spawn().unwrap();
        let stdout = bytes_of(child.stdout.take().unwrap());
        let stderr = bytes_of(child.stderr.take().unwrap());
        Self { stdin: child.stdin.take().unwrap(), child, stdout, stderr }
    }

    #[track_caller]
    fn answers(&mut self, input: impl AsRef<[u8]>, output: &str) {
        self.stdin.write_all(input.as_ref()).unwrap();
        assert_eq!(read_to(&self.stdout, output), output);
    }

    /// The exit status, and what was still to come on standard output and error.
    fn close(mut self) -> (i32, String, String) {
        drop(self.stdin);
        let rest = |stream: Receiver<u8>| String::from_utf8(stream.iter().collect()).unwrap();
        (self.child.wait().unwrap().code().unwrap(), rest(self.stdout), rest(self.stderr))
    }
}

#[test]
fn a_line_of_a_log_is_printed_at_once_with_its_break() {
    let project = Project::new();
    let mut log = Following::start(&project, &["highlight", "-g", "log", "--color=always", "-"]);
    log.answers("ERROR one\n", "\x1b[31mERROR\x1b[0m one\n");
    log.answers("two  \r\n", "two  \r\n");
    log.answers(b"caf\xc3\xa9\n\n\xff\n", "café\n\n\u{fffd}\n");
    log.answers("\x1b[1;31mERROR\x1b[0m\n", "\x1b[31mERROR\x1b[0m\n");
    let (status, stdout, stderr) = log.close();
    assert_eq!((status, &*stdout, stderr.lines().count()), (0, "", 1), "{stderr}");
}

#[test]
fn what_more_text_could_change_waits_for_it() {
    let project = Project::with_grammar(TOY);
    let mut toy = Following::start(&project, &["highlight", "-g", "toy", "--fragment", "-"]);
    toy.answers("1 \n", "<pre class=\"dlx\"><code><span class=\"dlx-number\">1</span> \n");
    toy.answers("= if", "<span class=\"dlx-operator\">=</span> ");
    toy.answers("fy /* a\n", "<span class=\"dlx-variable\">iffy</span> ");
    toy.answers("*/\n", "<span class=\"dlx-comment\">/* a\n*/</span>\n");
    assert_eq!(toy.close(), (0, "</code></pre>\n".into(), "".into()));
}

#[test]
fn lex_and_grep_follow_a_pipe_too() {
    let project = Project::with_grammar(TOY);
    let mut lex = Following::start(&project, &["lex", "-g", "toy", "-"]);
    lex.answers("if x\n", "1:1      keyword \"if\"\n1:3      _ \" \"\n1:4      variable \"x\"\n");
    assert_eq!(lex.close(), (0, "1:5      _ \"\\n\"\n".into(), "".into()));

    let mut grep = Following::start(&project, &["grep", "-n", "'x'"]);
    grep.answers("a\nx\nb", "2:x\n");
    grep.answers("x\r\n", "3:bx\r\n");
    assert_eq!(grep.close(), (0, "".into(), "".into()));

    let mut inside = Following::start(&project, &["grep", "-n", "'x'", "--in=comment", "-gtoy"]);
    inside.answers("x\n/*x*/ \n", "2:/*x*/ \n");
    inside.answers("{\nx\n", "4:x\n");
    assert_eq!(inside.close(), (0, "".into(), "".into()));
}

#[test]
fn a_diagnostic_is_shown_when_its_line_has_come() {
    let project = Project::with_grammar(TOY);
    let mut toy = Following::start(&project, &["highlight", "-g", "toy", "-"]);
    toy.answers("x\n @ 1 ", "x\n @ 1");
    toy.answers("2\n", " 2\n");
    let shown = read_to(&toy.stderr, "^\n");
    assert!(shown.starts_with("<stdin>:2:2: error[") && shown.contains(" 2 |  @ 1 2\n"), "{shown}");
    assert_eq!(toy.close(), (1, "".into(), "".into()));
}

#[test]
fn a_first_line_chooses_the_grammar_while_the_pipe_is_open() {
    let project = Project::with_grammar(&format!("{TOY}firstline 'let'"));
    let mut toy = Following::start(&project, &["highlight", "--color=always", "-"]);
    toy.answers("let x\n", "\x1b[35mlet\x1b[0m x\n");
    assert_eq!(toy.close().0, 0);
}

#[test]
fn the_output_does_not_depend_on_how_the_input_arrives() {
    let project = Project::with_grammar(TOY);
    let random = &mut fastrand::Rng::with_seed(1);
    for args in [
        &["highlight", "--format=ansi"][..],
        &["highlight", "--format=html"],
        &["lex"],
        &["grep", "-n", "/x|1/"],
        &["grep", "-on", "any+", "--in=comment"],
    ] {
        let (args, text) = ([args, &["-g", "toy", "-"]].concat(), random_text(PIECES, 200, random));
        let whole = project.run_with_input(&args, &text);
        let mut slow = Following::start(&project, &args);
        for piece in text.as_bytes().chunks(7) {
            slow.stdin.write_all(piece).unwrap();
            // Long enough to count as a pause. The test holds whether or not it does.
            std::thread::sleep(Duration::from_millis(15));
        }
        assert_eq!(slow.close(), (whole.code, whole.stdout, whole.stderr), "{args:?} {text:?}");
    }
}

#[test]
fn grep_finds_in_a_large_file_what_it_finds_in_a_pipe() {
    let (project, random) = (Project::new(), &mut fastrand::Rng::with_seed(1));
    let pieces = ["\r", "\n", "\r\n", "é", "😀", "日本", "a", "b", " ", "abab abab"];
    let text = random_text(&pieces, 1_000_000, random) + &"b".repeat(300_000) + "é😀a\nlast é😀a";
    let middle = text.floor_char_boundary(text.len() / 2);
    let damaged = [&text.as_bytes()[..middle], b"\xff", &text.as_bytes()[middle..]].concat();
    for bytes in [text.as_bytes(), &damaged] {
        project.write("a", bytes);
        for args in
            [&["-n", "'é😀a'"][..], &["-c", "'b'"], &["-on", "/😀é[ab]+/"], &["-xn", "'日本é'"]]
        {
            let piped = project.run_with_input(&[&["grep"], args].concat(), bytes);
            let read = project.run(&[&["grep"], args, &["a"]].concat());
            assert!(read.code == 0 && read.stdout == piped.stdout, "{args:?}");
            assert_eq!(read.stderr, piped.stderr.replace("<stdin>", "a"));
        }
    }
}

/// Large enough for several threads to search it.
#[test]
fn grep_numbers_every_line_of_a_large_file() {
    let project = Project::new();
    let lines = (1..=700_000).map(|number| format!("é {number:07}"));
    project.write("a", String::from_iter(lines.clone().map(|line| line + "\r\n")));
    let found = (1..).zip(lines).filter(|(_, line)| line.ends_with("77"));
    let right = String::from_iter(found.map(|(number, line)| format!("{number}:{line}\r\n")));
    assert!(project.run(&["grep", "-nx", "/. [0-9]*7{2}/", "a"]).stdout == right);
}

#[test]
fn diagnostics_name_their_lines_long_after_the_text_is_gone() {
    let project = Project::with_grammar(TOY);
    let filler = format!("/*{}*/\r\n", "é".repeat(500)).repeat(1000);
    project.write("a.toy", format!("é @\n{filler}if @@ x\n{filler}1 {{ opened\n{filler}"));
    let stderr = project.run(&["lex", "a.toy", "--format=count"]).stderr;
    let lines: Vec<_> = stderr.lines().map(|line| line.split("]: ").next().unwrap()).collect();
    let right = [
        ["a.toy:1:3: error[unmatched", " 1 | é @", "   |   ^"],
        ["a.toy:1002:4: error[unmatched", " 1002 | if @@ x", "      |    ^^"],
        ["a.toy:2003:3: error[unclosed-mode", " 2003 | 1 { opened", "      |   ^"],
    ];
    assert_eq!(lines, right.concat());
}

#[test]
fn an_unpaired_bracket_keeps_its_line_and_its_place_among_the_errors() {
    let project = Project::with_grammar(&format!("{TOY}brackets '(' ')'"));
    let mut toy = Following::start(&project, &["highlight", "-g", "toy", "-"]);
    toy.answers("x\n f(()\n@\n", "x\n f(()\n@\n");
    let filler = format!("/*{}*/\n", "x".repeat(2000)).repeat(1000);
    toy.stdin.write_all(filler.as_bytes()).unwrap();
    let (status, _, stderr) = toy.close();
    assert!(stderr.starts_with("<stdin>:2:3: error[unpaired-bracket]"), "{stderr}");
    assert!(stderr.contains(" 2 |  f(()\n") && stderr.contains("<stdin>:3:1: error"), "{stderr}");
    assert_eq!(status, 1);
}

#[test]
fn a_look_behind_sees_its_whole_line_and_is_refused_by_name_past_what_is_kept() {
    let project = Project::with_grammar("keyword = 'b' after 'a' any*\n_ = /[^b]{1,100}/");
    let count = |filler: &str| {
        let text = format!("a{}b", filler.repeat(2_000_000));
        project.run_with_input(&["lex", "-g", "toy", "-", "--format=count"], text)
    };
    assert!(count(" ").stdout.ends_with("keyword 1\n"));
    count("\n").says(2, "<stdin>:2000001:1: error[look-behind-limit]");
}

#[test]
fn highlight_prints_the_text_after_a_limit() {
    let project = Project::with_grammar(TOY);
    let text = "{".repeat(400_000) + "\nend";
    let run = project.run_with_input(&["highlight", "-g", "toy", "-"], &text);
    run.says(2, "<stdin>:1:100001: error[mode-stack-limit]");
    assert!(run.stdout == text);
}

#[test]
#[cfg(target_os = "linux")]
fn memory_does_not_grow_with_the_text() {
    // 16 MiB of the cap are the main thread's stack.
    let project = Project::with_grammar(TOY).capped(32);
    let text = format!("/*{}*/\n", "x".repeat(4091)).repeat(10_000) + "@";
    project.write("a.toy", &text);
    let run = project.run(&["highlight", "a.toy"]);
    run.says(1, "a.toy:10001:1: error[unmatched]");
    assert!(run.stdout == text);
    let run = project.run_with_input(&["lex", "-g", "toy", "-", "--format=count"], &text);
    assert_eq!(run.stdout, "_ 10000\ncomment 10000\nunmatched 1\n");
    assert_eq!(project.run(&["grep", "-n", "'@'", "a.toy"]).stdout, "10001:@\n");
    assert_eq!(project.run(&["grep", "-c", "'*'", "a.toy", "--in=comment"]).stdout, "10000\n");
}
