"""Files through derilex and through their reference, and where the two differ."""

import json
import re
import subprocess
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from corpus import ROOT, as_utf8
from languages import Comparison, Language
from references import Span

Difference = tuple[str, Span]
BLANK = b" \t\r\n"


@dataclass
class Outcome:
    counts: Counter[str] = field(default_factory=Counter)
    rejected: list[Path] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    differences: list[str] = field(default_factory=list)

    def add(self, other: "Outcome") -> None:
        self.counts += other.counts
        self.rejected += other.rejected
        self.faults += other.faults
        self.differences += other.differences


def unfilled(expected: list[Span], actual: list[Span]) -> Iterator[Difference]:
    """A span agrees if tokens of its kind fill it exactly. No such token may lie outside one."""
    unused = {token.start: token for token in actual}
    for span in expected:
        at = span.start
        while (token := unused.get(at)) and token.kind == span.kind and token.end <= span.end:
            del unused[at]
            at = token.end
        if at != span.end:
            yield "missed", span
    yield from (("extra", token) for token in unused.values())


def uncovered(
    expected: list[Span], actual: list[Span], text: bytes, comparison: Comparison
) -> Iterator[Difference]:
    """As `unfilled`, for languages in which blanks and a guest's tokens can lie inside a span."""

    def without(spans: list[Span]) -> dict[str, bytearray]:
        rest: dict[str, bytearray] = defaultdict(lambda: bytearray(text))
        for start, end, kind in spans:
            rest[kind][start:end] = b" " * (end - start)
        return rest

    unpainted, outside = without(actual), without(expected)
    for span in expected:
        rest = unpainted[span.kind][span.start : span.end]
        if comparison.only_ends:
            whole = text[span.start : span.end]
            first, last = len(whole) - len(whole.lstrip(BLANK)), len(whole.rstrip(BLANK)) - 1
            rest = rest[first : first + 1] + rest[last : last + 1]
        if rest.strip(BLANK):
            yield "missed", span
    for token in actual:
        if outside[token.kind][token.start : token.end].strip(BLANK):
            yield "extra", token


def lex(
    derilex: str, language: Language, paths: list[Path]
) -> tuple[dict[str, list[Span]], list[str]]:
    """Each file's unmatched runs and compared tokens, and derilex's errors and warnings."""
    kinds = language.comparison.kinds if language.comparison else {}
    wanted = re.compile(rb'"label":(null%s)' % "".join(f'|"{label}' for label in kinds).encode())
    grammar = ROOT / "grammars" / f"{language.grammar}.dlx"
    command = [derilex, "lex", "-g", str(grammar), "--format", "json", *map(str, paths)]
    done = subprocess.run(command, capture_output=True, check=False)
    spans = defaultdict(list)
    for token in map(json.loads, filter(wanted.search, done.stdout.splitlines())):
        label = token["label"]
        kind = "unmatched" if label is None else kinds.get(label, kinds.get(label.split(".")[0]))
        if kind and token.get("grammar", language.grammar) == language.grammar:
            spans[token.get("file", str(paths[0]))].append(Span(token["start"], token["end"], kind))
    messages = re.split(r"\n(?=error|warning)", done.stderr.decode(errors="replace"))
    # A warning about a file's encoding has no place in the file.
    placed = [message for message in messages if re.search(r":\d+:\d+", message)]
    if done.returncode not in (0, 1) or (done.returncode and not placed):
        raise RuntimeError(f"derilex failed: {done.stderr.decode(errors='replace')}")
    return spans, placed


def check(derilex: str, language: Language, paths: list[Path]) -> Outcome:
    """Several files share a process, so that the grammar is compiled once."""
    raw = {path: path.read_bytes() for path in paths}
    texts = {path: as_utf8(raw[path]) for path in paths}
    expected = {path: language.reference(text) for path, text in texts.items()}
    total = Outcome(rejected=[path for path in paths if expected[path] is None])
    with tempfile.TemporaryDirectory() as scratch:
        accepted = [path for path in paths if expected[path] is not None]
        # derilex may guess another encoding than the reference got, so it is given UTF-8 too.
        inputs = {
            path: path if raw[path] == texts[path] else _copy(texts[path], path, Path(scratch))
            for path in accepted
        }
        actual, messages = lex(derilex, language, [*inputs.values()]) if inputs else ({}, [])
    for path, given in inputs.items():
        total.add(_compare(language, path, texts[path], expected[path], actual[str(given)]))
        if own := [message for message in messages if f"{given}:" in message]:
            total.add(Outcome(Counter(errors=1), faults=[own[0][:600]]))
    return total


def _copy(text: bytes, path: Path, scratch: Path) -> Path:
    """Writes `text` under `scratch`, with the name and folders of `path`."""
    copy = scratch / path.relative_to(path.anchor)
    copy.parent.mkdir(parents=True, exist_ok=True)
    copy.write_bytes(text)
    return copy


def _compare(
    language: Language, path: Path, text: bytes, expected: list[Span], actual: list[Span]
) -> Outcome:
    def described(what: str, span: Span) -> str:
        line = text.count(b"\n", 0, span.start) + 1
        excerpt = text[span.start : span.end][:60].decode(errors="replace")
        return f"{path}:{line}: {what} {span.kind} {excerpt!r} at byte {span.start}"

    unmatched = [span for span in actual if span.kind == "unmatched"]
    actual = [span for span in actual if span.kind != "unmatched"]
    found: list[Difference] = []
    if comparison := language.comparison:
        if comparison.is_exact:
            found += unfilled(expected, actual)
        else:
            found += uncovered(expected, actual, text, comparison)
    counts = Counter(files=1, bytes=len(text), spans=len(expected))
    return Outcome(
        counts + Counter(unmatched=len(unmatched), different=len(found)),
        faults=[described("is", span) for span in unmatched],
        differences=[described(*one) for one in sorted(found, key=lambda one: one[1])],
    )
