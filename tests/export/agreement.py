"""Exports grammars, and prints how far the real engines agree with derilex on real files.

Exits with 1 if a grammar falls short of its floor, a witness does not differ, or a regex does not
compile under PCRE 1. The slice is the same on every machine, so there each character must agree,
bar SLICE_DIFFERENCES.
"""

import argparse
import functools
import hashlib
import json
import re
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from time import perf_counter

import colours
from engines import largest_regex

ROOT = colours.HERE.parents[1]
sys.path.append(str(ROOT / "tests" / "conformance"))

import main as conformance
from corpus import Package, walk
from languages import LANGUAGES, SAMPLES, Language

# The share of characters that must agree, in per cent.
BUNDLED_FLOOR, OTHER_FLOOR = 99.9, 99.5
# Where a later line decides much, no TextMate grammar reaches those; docs/shipping.md says why.
LOWER_FLOORS = {"markdown": 99.0, "markdown-lines": 90.0}
# Characters of the slice that TextMate gets wrong. In the last two, a token is open at the end of a
# file; in the others, the export warns of the cause.
SLICE_DIFFERENCES = {
    "diff": 15,
    "markdown": 23,
    "markdown-lines": 520,
    "sql-algebra": 354,
    "yaml-indented": 82,
}
# The same for Shiki, where an empty line must end a mode.
SHIKI_SLICE_DIFFERENCES = SLICE_DIFFERENCES | {"markdown": 1079}
# These take long to export, so are in the slice only if they are named.
SLOW = {"markdown", "html-templates"}
SLICE_BYTES, WHOLE_BYTES, FILE_BYTES = 10_000, 300_000, 30_000
# VS Code does not tokenize a longer line.
LONGEST_LINE = 20_000
# `derilex highlight` shows these as other text.
HIDDEN = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ufeff]")
COLUMNS = "Grammar|Seconds|KB|Largest regex, KB|Warnings|Files|KB read|Oniguruma|Shiki|Pygments"


@dataclass
class Subject:
    name: str
    grammar: str | Path
    # The bundled grammar whose files it is run on.
    corpus: str
    floor: float


@dataclass
class Outcome:
    cells: list[str]
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def subjects() -> list[Subject]:
    names = sorted(path.stem for path in (ROOT / "grammars").glob("*.dlx"))
    found = [Subject(name, name, name, LOWER_FLOORS.get(name, BUNDLED_FLOOR)) for name in names]
    # Each of these says in its first line whose files it is for.
    for path in sorted((colours.HERE / "styles").glob("*.dlx")):
        corpus = re.match(r"# Corpus: (\w+)", path.read_text(encoding="utf-8"))[1]
        found.append(Subject(path.stem, path, corpus, LOWER_FLOORS.get(path.stem, OTHER_FLOOR)))
    return found


def pinned_files(language: Language) -> list[Path]:
    """Those of the language's first source, unless that differs from machine to machine."""
    source = language.sources[0] if language.sources else None
    if not isinstance(source, Package) or source.registry == "debian":
        return []
    return [path for path in walk(source) if language.serves(path)]


@functools.cache
def texts_of(corpus: str, sliced: bool) -> dict[Path, str]:
    """The samples, and files of the corpus in an order that is as good as random."""
    languages = [language for language in LANGUAGES if language.grammar == corpus]
    samples = [path for path in walk(SAMPLES) if any(it.serves(path) for it in languages)]
    paths = []
    for language in languages[: 1 if sliced else None]:
        paths += pinned_files(language) if sliced else conformance.files_of(language, False)
    paths.sort(key=lambda path: hashlib.sha256(path.read_bytes()).digest())
    texts, room = {}, SLICE_BYTES if sliced else WHOLE_BYTES
    for path in dict.fromkeys(samples + paths):
        try:
            text = re.sub(r"\r\n?", "\n", path.read_bytes().decode())
        except UnicodeDecodeError:
            continue
        is_usual = not HIDDEN.search(text) and max(map(len, text.split("\n"))) < LONGEST_LINE
        if is_usual and 0 < len(text) <= min(room, FILE_BYTES):
            texts[path] = text
            room -= len(text)
    return texts


def first_difference(text: str, right: colours.Colours, got: colours.Colours) -> str:
    at = next(
        index for index, pair in enumerate(zip(right, got, strict=True)) if len(set(pair)) > 1
    )
    column = at
    for number, line in enumerate(text.replace("\r", "").split("\n"), 1):
        if column < len(line):
            shown = f"{line[max(column - 40, 0) : column]}»{line[column : column + 40]}"
            return f"{number}: {got[at] or 'none'} for {right[at] or 'none'}: {shown}"
        column -= len(line)
    raise AssertionError("there is a colour for each character")


def is_about_shiki(warning: dict) -> bool:
    return warning["message"].startswith("Shiki")


def is_about_a_modifier(warning: dict) -> bool:
    """`derilex highlight` shows no modifiers, so only the tests in Rust check such a witness."""
    names = re.search(r"is `([\w.]+)` instead of `([\w.]+)`$", warning["message"], re.MULTILINE)
    types = [colours.SCOPES.get(name) for name in names.groups()] if names else [None]
    return None not in types and types[0] == types[1]


def measure(subject: Subject, sliced: bool) -> Outcome:
    started = perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "grammar.json")
        options = ["--to", "textmate", "--format", "json", "-o", path]
        exported = colours.derilex("export", subject.grammar, *options)
        seconds = perf_counter() - started
        exported.check_returncode()
        grammar = path.read_text(encoding="utf-8")
    warnings = json.loads(exported.stdout)["warnings"]
    inexact = [it for it in warnings if it["code"] == "inexact-export"]
    module = colours.derilex("export", subject.grammar, "--to", "pygments").stdout.decode()

    files = texts_of(subject.corpus, sliced)
    # Every other file has CRLF line ends.
    texts = [text.replace("\n", "\r\n" if i % 2 else "\n") for i, text in enumerate(files.values())]
    right = [colours.of_derilex(subject.grammar, text) for text in texts]
    outcome = Outcome([f"`{subject.name}`", f"{seconds:.2f}", f"{len(grammar) / 1000:,.0f}"])
    try:
        outcome.cells.append(f"{largest_regex(grammar) / 1000:.1f}")
    except ValueError as error:
        outcome.cells.append("")
        outcome.faults.append(f"{subject.name}: {error}")
    if len(inexact) < len(warnings):
        outcome.faults.append(f"{subject.name}: it is warned of a large regex")
    outcome.cells += [str(len(inexact)), str(len(texts))]
    outcome.cells += [f"{sum(map(len, texts)) / 1000:,.0f}"]
    if not texts:
        outcome.faults.append(f"{subject.name}: found no files")
        return outcome

    for warning in inexact:
        witness = warning["witness"]
        if HIDDEN.search(witness) or is_about_a_modifier(warning):
            continue
        engine = "javascript" if is_about_shiki(warning) else "oniguruma"
        [got], _ = colours.of_textmate(grammar, [witness], engine)
        if got == colours.of_derilex(subject.grammar, witness):
            outcome.faults.append(f"{subject.name}: agrees on its witness {witness!r}")
    oniguruma, depth = colours.of_textmate(grammar, texts, "oniguruma")
    shiki, _ = colours.of_textmate(grammar, texts, "javascript")
    without_empty_lines = [re.sub(r"(?m)^\r?\n", "", text) for text in texts]
    if shiki != colours.of_textmate(grammar, without_empty_lines, "oniguruma")[0]:
        outcome.faults.append(f"{subject.name}: Shiki differs by more than its empty lines")
    needs_empty_lines = any(map(is_about_shiki, inexact))
    outcome.notes.append(f"{subject.name}: at most {depth} rules were open")
    for engine, floor, got in [
        ("Oniguruma", subject.floor, oniguruma),
        ("Shiki", 0 if needs_empty_lines else subject.floor, shiki),
        ("Pygments", 100, colours.of_pygments(module, texts)),
    ]:
        wrong = Counter()
        for path, text, ours, theirs in zip(files, texts, right, got, strict=True):
            if ours != theirs:
                place = f"{path}:{first_difference(text, ours, theirs)}"
                wrong[place] = sum(a != b for a, b in zip(ours, theirs, strict=True))
        share = 100 - 100 * wrong.total() / sum(map(len, right))
        outcome.cells.append(f"{int(share * 1000) / 1000:.3f}" if wrong else "100")
        if engine != "Shiki" or got != oniguruma:
            outcome.notes += [f"  {engine}, {n} in {place}" for place, n in wrong.most_common(5)]
        known = {"Oniguruma": SLICE_DIFFERENCES, "Shiki": SHIKI_SLICE_DIFFERENCES}
        allowed = known.get(engine, {}).get(subject.name, 0)
        if sliced and wrong.total() > allowed:
            outcome.faults.append(f"{subject.name}: {engine} differs on {wrong.total()} characters")
        elif not sliced and share < floor:
            outcome.faults.append(f"{subject.name}: {engine} agrees on less than {floor}%")
    return outcome


def main() -> int:
    parser = argparse.ArgumentParser(prog="tests/export/run --table", description=__doc__)
    parser.add_argument("grammars", nargs="*", metavar="GRAMMAR", help="default: all")
    parser.add_argument("--slice", action="store_true", help="a few files of each language")
    parser.add_argument("--verbose", action="store_true", help="show where files differ most")
    options = parser.parse_args()
    names = options.grammars or {it.name for it in subjects()} - (SLOW if options.slice else set())
    chosen = [subject for subject in subjects() if subject.name in names]
    if unknown := set(options.grammars) - {subject.name for subject in chosen}:
        parser.error(f"no such grammar: {', '.join(sorted(unknown))}")

    print(f"| {COLUMNS.replace('|', ' | ')} |\n| --- |{' ---: |' * COLUMNS.count('|')}")
    notes, failed = [], False
    # Finding a corpus may download it, which two threads must not do at once.
    for subject in chosen:
        texts_of(subject.corpus, options.slice)
    # The whole table gives times, so it exports one grammar at a time.
    with ThreadPoolExecutor(2 if options.slice else 1) as pool:
        for outcome in pool.map(lambda subject: measure(subject, options.slice), chosen):
            print(f"| {' | '.join(outcome.cells)} |", flush=True)
            notes += outcome.faults + outcome.notes * (options.verbose or bool(outcome.faults))
            failed |= bool(outcome.faults)
    print("", *notes, sep="\n")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
