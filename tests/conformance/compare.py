"""One file through derilex and through its reference, and where the two differ."""

import json
import re
import subprocess
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from corpus import as_utf8
from languages import Language
from references import Span

KINDS = ("string", "comment", "number", "regexp")
WANTED = re.compile(rb'"label":(null|"(%s))' % "|".join(KINDS).encode())


@dataclass
class Outcome:
    counts: Counter[str] = field(default_factory=Counter)
    # Regular expressions that a lexer can only guess at, by the bracket before them.
    guessed: Counter[str] = field(default_factory=Counter)
    rejected: list[Path] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def add(self, other: "Outcome") -> None:
        self.counts += other.counts
        self.guessed += other.guessed
        self.rejected += other.rejected
        self.faults += other.faults


def differences(expected: list[Span], actual: list[Span]) -> list[tuple[str, Span]]:
    """A span agrees if tokens of its kind fill it exactly. No such token may lie outside one."""
    unused = {token.start: token for token in actual}
    found = []
    for span in expected:
        at = span.start
        while (token := unused.get(at)) and token.kind == span.kind and token.end <= span.end:
            del unused[at]
            at = token.end
        if at != span.end:
            found.append(("missed", span))
    found += [("extra", token) for token in unused.values()]
    return sorted(found, key=lambda difference: difference[1])


def check(derilex: str, language: Language, path: Path) -> Outcome:
    text = as_utf8(path.read_bytes())
    expected = language.reference(text)
    if expected is None:
        return Outcome(rejected=[path])
    outcome = Outcome(Counter(files=1, bytes=len(text), spans=len(expected)))

    def fault(column: str, what: str, span: Span) -> None:
        line = text.count(b"\n", 0, span.start) + 1
        excerpt = text[span.start : span.end][:60].decode(errors="replace")
        outcome.counts[column] += 1
        outcome.faults.append(f"{path}:{line}: {what} {excerpt!r} at byte {span.start}")

    command = [derilex, "lex", "-g", language.grammar, "--format", "json", str(path)]
    done = subprocess.run(command, capture_output=True, check=False)
    if done.returncode:
        outcome.counts["errors"] += 1
        outcome.faults.append(f"{path}: {done.stderr[:400].decode(errors='replace')}")
    actual = []
    for token in map(json.loads, filter(WANTED.search, done.stdout.splitlines())):
        span = Span(token["start"], token["end"], (token["label"] or "").split(".")[0])
        if token["label"] is None:
            fault("unmatched", "unmatched", span)
        elif span.kind in KINDS:
            actual.append(span)
    for how, span in differences(expected, actual) if language.compared else []:
        fault("different", f"{how} {span.kind}", span)
    for start in (span.start for span in expected if span.kind == "regexp"):
        if (last := text[max(start - 200, 0) : start].rstrip()[-1:]) in (b")", b"}"):
            outcome.guessed[last.decode()] += 1
    return outcome
