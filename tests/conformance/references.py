"""Tokenizers and parsers that were not written here. Each takes a text as UTF-8.

A tokenizer gives the spans of the strings, comments and numbers, or None if it rejects the text.
A parser only accepts or rejects it, and gives no spans.
"""

import functools
import io
import itertools
import json
import re
import subprocess
import tempfile
import tokenize
import tomllib
from collections.abc import Callable
from typing import NamedTuple

from corpus import CACHE, ROOT, Package

HERE = ROOT / "tests" / "conformance"
ACORN = Package("npm", "acorn", "8.19.2")


class Span(NamedTuple):
    start: int
    end: int
    kind: str


Spans = list[Span] | None


def cpython(text: bytes) -> Spans:
    """An f-string is one string with all that is in its fields, as it was until Python 3.11."""
    lines = text.splitlines(keepends=True)
    starts = [0, *itertools.accumulate(map(len, lines))]

    def offset(row: int, column: int) -> int:
        return starts[row - 1] + len(lines[row - 1].decode()[:column].encode())

    spans = []
    open_strings = []
    try:
        for token in tokenize.generate_tokens(io.StringIO(text.decode(), newline=None).readline):
            name = tokenize.tok_name[token.type]
            if name == "ERRORTOKEN":
                # The tokenizer in Python misses some identifiers that the one in C takes.
                if not f"a{token.string}".isidentifier():
                    return None
            elif name.endswith("STRING_START"):
                open_strings.append(token.start)
            elif name.endswith("STRING_END"):
                start = open_strings.pop()
                if not open_strings:
                    spans.append(Span(offset(*start), offset(*token.end), "string"))
            elif name in ("STRING", "COMMENT", "NUMBER") and not open_strings:
                spans.append(Span(offset(*token.start), offset(*token.end), name.lower()))
    except (tokenize.TokenError, SyntaxError):
        return None
    return spans


def _printed_spans(command: list[str], text: bytes) -> Spans:
    done = subprocess.run(command, input=text, capture_output=True, check=False)
    if done.stderr or done.returncode not in (0, 1):
        raise RuntimeError(f"{command[0]} failed: {done.stderr.decode()}")
    if done.returncode:
        return None
    rows = map(str.split, done.stdout.decode().splitlines())
    return [Span(int(start), int(end), kind) for kind, start, end in rows]


def prepare() -> None:
    """Builds and fetches the tokenizers, before several processes need them at once."""
    cargo = ["cargo", "build", "--quiet", "--locked", f"--target-dir={CACHE / 'build'}"]
    subprocess.run(cargo, cwd=HERE, check=True)
    ACORN.folder()


def rustc(text: bytes) -> Spans:
    return _printed_spans([str(CACHE / "build" / "debug" / "rustc-spans")], text)


def acorn(text: bytes) -> Spans:
    return _printed_spans(["node", str(HERE / "acorn_spans.cjs"), str(ACORN.folder())], text)


CLANG_TOKEN = re.compile(rb"(\w+) '.*?\tLoc=<<stdin>:(\d+):(\d+)>\n", re.DOTALL)
SPLICES = re.compile(rb"(\\[ \t]*(\r\n?|\n))*")


def clang(text: bytes) -> Spans:
    """Raw tokens cover the text, so each ends where the next starts. Clang rejects no file."""
    command = ["clang", "-xc", "-std=c2x", "-fno-trigraphs", "-fsyntax-only"]
    # Clang writes the dump a few bytes at a time, which is slower still into a pipe.
    with tempfile.TemporaryFile() as dump:
        subprocess.run(
            [*command, "-Xclang", "-dump-raw-tokens", "-"], input=text, stderr=dump, check=True
        )
        dump.seek(0)
        tokens = CLANG_TOKEN.findall(dump.read())
    lines = [0, *itertools.accumulate(map(len, text.splitlines(keepends=True)))]
    starts = [lines[int(row) - 1] + int(column) - 1 for _, row, column in tokens]
    return [
        # Clang counts the splices before a token as part of it.
        Span(SPLICES.match(text, start).end(), end, kind)
        for (name, _, _), start, end in zip(tokens, starts, [*starts[1:], len(text)], strict=False)
        if (kind := _clang_kind(name))
    ]


@functools.cache
def _clang_kind(name: bytes) -> str | None:
    if name.endswith((b"string_literal", b"char_constant")):
        return "string"
    return {b"comment": "comment", b"numeric_constant": "number"}.get(name)


def _parsed(parse: Callable[[str], object], text: bytes) -> Spans:
    try:
        parse(text.decode())
    except ValueError:
        return None
    return []


def python_json(text: bytes) -> Spans:
    return _parsed(json.loads, text)


def python_toml(text: bytes) -> Spans:
    return _parsed(tomllib.loads, text)


def bash(text: bytes) -> Spans:
    """Bash only warns about a here-document that is never closed, so any message rejects."""
    command = ["bash", "-n", "-O", "extglob"]
    done = subprocess.run(command, input=text, capture_output=True, check=False)
    return None if done.returncode or done.stderr else []


def accept(_text: bytes) -> Spans:
    return []
