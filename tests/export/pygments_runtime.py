"""Tests how an exported Pygments lexer runs: its steps, its memory, and what it leaves behind."""

import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import colours
from pygments.lexers import load_lexer_from_file

# A grammar, or a bundled one's name, and a text that is `start + unit * count + end`. Without a
# memo, each unit starts a scan that reads to an end of the text.
LONG_SCANS = {
    "the targets of a make rule": ("make", "", "target ", ": a\n"),
    "unclosed comments": ('comment = "/*" until "*/"\noperator = /[*\\/]/', "", "/* ", ""),
    "a failure in a `first wins` mode": (
        'first wins\ncomment = "/*" until "*/"\noperator = /[*\\/]/',
        *("", "/* ", ""),
    ),
    "failures in several states": ('string = "a"{7}+ "b"\nnumber = "a"', "", "a", ""),
    "long matches whose guard ahead fails": ('string = /a+/ before "!"\ntype = "a"', "", "a", ""),
    "a long match whose guard behind fails": (
        'string = /[a!]+;/ after "!"\ntype = "a"',
        *("", "a", "!aaaaaaaaaaaaaaaaaaaa;"),
    ),
    "a long match that does not start a line": ('string = ^ /a+/\ntype = "a"', " ", "a", "\naa"),
    "a look-ahead that holds": ('string = "a" before /a*!/\ntype = "a"', "", "a", "!aa"),
    "a look-ahead that fails": ('string = "a" before /a*!/\ntype = "a"', "", "a", " a!"),
    "a look-behind that holds": ('string = "a" after /!a*/\ntype = "a"', "aa!", "a", ""),
    "a look-behind that fails": ('string = "a" after /!a*/\ntype = "a"', "!a ", "a", ""),
    "a move's guard": (
        'on before /a*!/ -> push b\ntype = "a"\nmode b { string = "a" }',
        *("", "a", " a!"),
    ),
    "a terminator": (
        'string = "<" -> embed b until /a*!/\nmode b { type = "a" }',
        *("<", "a", " a!"),
    ),
    "a terminator's look-behind": (
        'string = "<" -> embed b until "a" after /!a*/\nmode b { type = "a" }',
        *("<", "a", "!aa"),
    ),
    "a guest's failures": (
        'string = "<" (in b: /[^>]*/) ">"\nmode b { comment = /a+!/\n type = "a" }',
        *("<", "a", ">"),
    ),
    "rounds of a group": ('string = ((type: "a") | /a+b/)+ ";"', "", "a", ";"),
    "regions in one token": (
        'string = (p: "a") (in b(p): "a")*\nmode b(p) { type = p }',
        *("", "a", ""),
    ),
    "indents on one line": (
        'type = (p: "a") -> push b(indent(p))\nmode b(p) { string = "\\n" p\n else pop }',
        *("", "a", "\n" + " " * 300),
    ),
    "a scan that does not use its mode's parameter": (
        'type = (p: /a+/) -> push b(p)\nmode b(p) { comment = "," until "!"\n string = p\n else pop }',
        *("", "a,aa,", ""),
    ),
}


class Runtime(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def export(self, grammar):
        """Returns what `-g` takes for the grammar, and the exported module."""
        if "=" in grammar:
            (self.folder / "toy.dlx").write_text(grammar, encoding="utf-8")
            grammar = self.folder / "toy.dlx"
        module = self.folder / "lexer.py"
        run = colours.derilex("export", grammar, "--to", "pygments", "-o", module, "--force")
        self.assertEqual(run.returncode, 0, run.stderr.decode())
        return grammar, module

    def assert_agrees(self, grammar, module, text):
        got = colours.of_pygments(module.read_text(encoding="utf-8"), [text])
        self.assertEqual(got, [colours.of_derilex(grammar, text)])

    def test_steps_are_linear(self):
        for name, (source, start, unit, end) in LONG_SCANS.items():
            with self.subTest(name):
                grammar, module = self.export(source)
                lexer = load_lexer_from_file(str(module))
                texts = [start + unit * count + end for count in (100, 200, 400)]
                # The first text makes the automata.
                _, short, long = (lines_run(lexer, text) for text in texts)
                self.assertLess(long, 2.2 * short)
                self.assert_agrees(grammar, module, texts[1])

    def test_the_memo_stays_in_proportion_to_the_text(self):
        grammar, module = self.export('string = "a"{200} "b"\ntype = "a"')
        text, runtime = "a" * 1000 + "b", {}
        exec(module.read_text(encoding="utf-8"), runtime)  # noqa: S102
        whole = runtime["_Text"](runtime["_LANGUAGE"], text, [None] * len(text), 0, 0, None, False)
        whole.lex(0, ())
        self.assertTrue(0 < len(whole.token_memo.outcomes) < 3 * len(text))
        self.assert_agrees(grammar, module, text)

    def test_a_deep_expression_leaves_the_recursion_limit_alone(self):
        lets = (f"let a{n} = (number: a{n - 1}? 'x') | 'y'\n" for n in range(1, 150))
        grammar, module = self.export(f"let a0 = 'x'\n{''.join(lets)}string = '<' a149 '>'")
        self.addCleanup(sys.setrecursionlimit, sys.getrecursionlimit())
        sys.setrecursionlimit(200)
        self.assert_agrees(grammar, module, "<yxx> <x")
        self.assertEqual(sys.getrecursionlimit(), 200)

    def test_a_group_without_a_guest_keeps_its_colour(self):
        grammar, module = self.export('comment = (p: "z") (in language(p): "a")')
        self.assertEqual(colours.of_pygments(module.read_text(), ["za"]), [["comment"] * 2])
        self.assert_agrees(grammar, module, "za")

    def test_pygmentize_has_help_for_an_installed_lexer(self):
        (self.folder / "toy.dlx").write_text('language toy\nkeyword = "if"', encoding="utf-8")
        package, installed = self.folder / "package", self.folder / "installed"
        colours.derilex("export", self.folder / "toy.dlx", "--to", "pygments", "-o", package)
        options = ["--quiet", "--no-build-isolation", "--no-deps", "--no-index", "--target"]
        subprocess.run(["pip", "install", *options, installed, package], check=True, stderr=-1)
        environment = os.environ | {"PYTHONPATH": str(installed)}
        command = ["pygmentize", "-H", "lexer", "toy"]
        page = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
        self.assertEqual((page.returncode, page.stderr), (0, ""))
        self.assertIn("Help on the toy lexer:\nExported from a derilex grammar", page.stdout)


def lines_run(lexer, text):
    """How many lines of Python the lexer runs for a text."""
    count = 0

    def trace(_frame, _event, _argument):
        nonlocal count
        count += 1
        return trace

    sys.settrace(trace)
    try:
        list(lexer.get_tokens_unprocessed(text))
    finally:
        sys.settrace(None)
    return count


if __name__ == "__main__":
    unittest.main()
