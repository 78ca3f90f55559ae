"""Tokenizers and parsers that were not written here. Each takes a text as UTF-8.

A tokenizer gives spans, such as those of strings and comments, or None if it rejects the text.
A parser only accepts or rejects it, and gives no spans.
"""

import functools
import io
import itertools
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import tokenize
import tomllib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple
from xml.parsers import expat

from corpus import CACHE, ROOT, Package

HERE = ROOT / "tests" / "conformance"
NODE_PACKAGES = (
    "acorn@8.19.2",
    "typescript@5.9.3",
    "parse5@7.3.0",
    "markdown-it@14.1.0",
    "@csstools/css-tokenizer@3.0.4",
)
NODE_FOLDER = CACHE / "node"
PYYAML = Package("pypi", "pyyaml", "6.0.3")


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
    go = {**os.environ, "GOCACHE": str(CACHE / "build" / "go"), "CGO_ENABLED": "0"}
    build = ["go", "build", "-o", str(CACHE / "build" / "go-spans"), "go_spans.go"]
    subprocess.run(build, cwd=HERE, env=go, check=True)
    PYYAML.folder()
    installed = NODE_FOLDER / "installed"
    if not installed.exists() or installed.read_text() != str(NODE_PACKAGES):
        npm = ["npm", "install", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"]
        npm += [f"--prefix={NODE_FOLDER}", *NODE_PACKAGES]
        subprocess.run(npm, check=True, stdout=subprocess.DEVNULL)
        installed.write_text(str(NODE_PACKAGES))


def rustc(text: bytes) -> Spans:
    return _printed_spans([str(CACHE / "build" / "debug" / "rustc-spans")], text)


def go(text: bytes) -> Spans:
    return _printed_spans([str(CACHE / "build" / "go-spans")], text)


def go_library() -> list[Path]:
    """The source of Go's standard library, its own parser first. Empty without Go."""
    if not shutil.which("go"):
        return []
    root = subprocess.run(["go", "env", "GOROOT"], capture_output=True, text=True, check=True)
    source = (Path(root.stdout.strip()) / "src").resolve()
    return [source / "go", source]


def _in_bytes(spans: Iterable[tuple[str, int, int]], text: str, encoding: str, width: int) -> Spans:
    """Converts offsets that count units of `width` bytes in `encoding`."""
    spans = list(spans)
    units = text.encode(encoding)
    offsets = {0: 0}
    for start, end in itertools.pairwise(sorted({0, *(at for _, *ends in spans for at in ends)})):
        between = units[start * width : end * width].decode(encoding)
        offsets[end] = offsets[start] + len(between.encode())
    return sorted(Span(offsets[start], offsets[end], kind) for kind, start, end in spans)


@functools.cache
def _node() -> subprocess.Popen[bytes]:
    """One for each worker. It ends with its input, when the worker does."""
    return subprocess.Popen(
        ["node", str(HERE / "node" / "main.cjs")],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "NODE_PATH": str(NODE_FOLDER / "node_modules")},
    )


def _in_node(reference: str, dialect: str, text: bytes) -> Spans:
    node = _node()
    node.stdin.write(f"{json.dumps([reference, dialect, text.decode()])}\n".encode())
    node.stdin.flush()
    spans = json.loads(node.stdout.readline())
    return spans and _in_bytes(spans, text.decode(), "utf-16-le", 2)


def in_node(reference: str, dialect: str = "") -> Callable[[bytes], Spans]:
    """The tokenizer of that name in the folder `node`."""
    return functools.partial(_in_node, reference, dialect)


def jsonc(text: bytes) -> Spans:
    """Strings and comments. Numbers are left out, since TypeScript parts one from its sign."""
    spans = _in_node("typescript", "json", text)
    return spans and [span for span in spans if span.kind != "number"]


def pyyaml(text: bytes) -> Spans:
    """Keys, other scalars, anchors and aliases, tags, and the comments that lie between tokens."""
    if str(PYYAML.folder()) not in sys.path:
        sys.path.insert(0, str(PYYAML.folder()))
    import yaml

    source = text.decode()
    try:
        list(yaml.parse(source, yaml.CSafeLoader))
        tokens = list(yaml.scan(source, yaml.SafeLoader))
    except yaml.YAMLError:
        return None
    kinds = {"<scalar>": "scalar", "<anchor>": "anchor", "<alias>": "anchor", "<tag>": "tag"}
    comment = re.compile(r"#[^\r\n]*")
    spans = []
    for before, token in itertools.pairwise(tokens):
        start, end, kind = token.start_mark.index, token.end_mark.index, kinds.get(token.id)
        if getattr(token, "style", None) in ("|", ">"):
            # A block scalar's token starts with its header line, which can have a comment.
            start = re.compile(r"[\r\n]|$").search(source, start).start()
        elif kind == "scalar" and before.id == "?" and source[before.start_mark.index] != "?":
            kind = "key"
        gap = comment.finditer(source, before.end_mark.index, start)
        spans += [("comment", *found.span()) for found in gap]
        spans += [(kind, start, end)] if kind else []
    return _in_bytes(spans, source, "utf-32-le", 4)


CLANG_TOKEN = re.compile(rb"(\w+) '.*?\tLoc=<<stdin>:(\d+):(\d+)>\n", re.DOTALL)
SPLICES = re.compile(rb"(\\[ \t]*(\r\n?|\n))*")


def clang(standard: str) -> Callable[[bytes], Spans]:
    return functools.partial(_clang, standard)


def _clang(standard: str, text: bytes) -> Spans:
    """Raw tokens cover the text, so each ends where the next starts. Clang rejects no file."""
    language = "-xc++" if "++" in standard else "-xc"
    command = ["clang", language, f"-std={standard}", "-fno-trigraphs", "-fsyntax-only"]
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
    except (ValueError, expat.ExpatError):
        return None
    return []


def python_json(text: bytes) -> Spans:
    return _parsed(json.loads, text)


def python_toml(text: bytes) -> Spans:
    return _parsed(tomllib.loads, text)


def python_xml(text: bytes) -> Spans:
    return _parsed(lambda source: expat.ParserCreate().Parse(source, True), text)


def bash(text: bytes) -> Spans:
    """Bash only warns about a here-document that is never closed, so any message rejects."""
    command = ["bash", "-n", "-O", "extglob"]
    done = subprocess.run(command, input=text, capture_output=True, check=False)
    return None if done.returncode or done.stderr else []


def accept(_text: bytes) -> Spans:
    return []
