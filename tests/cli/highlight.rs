//! `derilex highlight`.

use std::io::Read;

use crate::support::{Project, Run, TOY};

#[test]
fn colour_follows_terminal_conventions() {
    let project = Project::with_grammar(TOY);
    project.write("a.toy", "if x /*\r\n*/");
    let coloured = "\x1b[35mif\x1b[0m x \x1b[3;90m/*\x1b[0m\r\n\x1b[3;90m*/\x1b[0m";
    for (flags, variable, is_coloured) in [
        (&[][..], "UNRELATED", false),
        (&[], "CLICOLOR_FORCE", true),
        (&["--format", "ansi"], "UNRELATED", true),
        (&["--format", "ansi"], "NO_COLOR", false),
        (&["--color", "always"], "NO_COLOR", true),
        (&["--format", "ansi", "--color", "never"], "CLICOLOR_FORCE", false),
    ] {
        let run =
            Run::of(project.command(&["highlight", "a.toy"]).args(flags).env(variable, "1"), b"");
        assert_eq!(run.stdout, if is_coloured { coloured } else { "if x /*\r\n*/" }, "{flags:?}");
    }
}

#[test]
fn unmatched_input_is_marked_and_control_characters_stay_text() {
    let project = Project::with_grammar(TOY);
    let run =
        project.run_with_input(&["highlight", "-g", "toy", "--format=ansi", "-"], "x\x1b[\ry");
    assert_eq!((run.code, &*run.stdout), (1, "x\x1b[4;97;41m␛[\x1b[0m\ny"));
}

#[test]
fn html_keeps_text_and_name_as_text() {
    let project = Project::with_grammar(TOY);
    // Windows allows no `<` in a name.
    let (name, title) =
        if cfg!(windows) { ("&b.toy", "&amp;b.toy") } else { ("<b>.toy", "&lt;b&gt;.toy") };
    project.write(name, "\n\"</pre><script>&\\n\" @");
    let page = project.run(&["highlight", name, "--format", "html"]).stdout;
    let body = "<pre><code>\n<span class=\"string\">\"&lt;/pre&gt;&lt;script&gt;&amp;</span>\
                <span class=\"escape\">\\n</span><span class=\"string\">\"</span> \
                <span class=\"unmatched\">@</span></code></pre>";
    assert!(page.contains(body) && page.contains(&format!("<title>{title}</title>")), "{page}");
    assert!(page.contains("prefers-color-scheme: dark"));
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let project = Project::with_grammar(TOY);
    project.write("a.toy", "let x = 1\n".repeat(100_000));
    for command in ["highlight", "lex"] {
        let mut child = project.command(&[command, "a.toy"]).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
    }
}

#[test]
fn a_fragment_has_only_classes_that_its_stylesheet_has() {
    let project = Project::with_grammar(TOY);
    project.write("a.toy", "if <");
    let fragment = project.run(&["highlight", "a.toy", "--format", "html", "--fragment"]).stdout;
    let right = "<pre class=\"dlx\"><code><span class=\"dlx-keyword\">if</span> \
                 <span class=\"dlx-unmatched\">&lt;</span></code></pre>\n";
    assert_eq!(fragment, right);
    let css = project.run(&["highlight", "--css"]).stdout;
    assert!(css.contains(".dlx-keyword") && css.contains(".dlx-unmatched"), "{css}");
    assert!(css.lines().all(|line| line.starts_with(".dlx") || line.starts_with(['@', '}'])));
    project.run(&["highlight", "a.toy", "--format=ansi", "--fragment"]).says(2, "--format html");
}
