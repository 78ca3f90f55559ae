"""Runs the bundled grammars on real code and prints how they compare with real tokenizers.

Exits with 1 on unmatched input, a diagnostic, or more differences than a language is allowed.
"""

import argparse
import functools
import hashlib
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import references
from compare import Outcome, check
from corpus import walk
from languages import LANGUAGES, SAMPLES, Language

FILES_A_PROCESS = 40
SLICE_BYTES = 200_000
SLICE_FILES = 25
FAULTS_SHOWN = 20
COLUMNS = "Grammar|Reference|Files|MB|Rejected|Spans|Different|Unmatched|Files with diagnostics"


def files_of(language: Language, sliced: bool) -> list[Path]:
    """Distinct files up to the language's size, or for the slice a few from the first source."""
    sources = language.sources[:1] if sliced else language.sources
    paths = (path for source in sources for path in walk(source) if language.serves(path))
    by_digest = {hashlib.sha256(path.read_bytes()).digest(): path for path in paths}
    # In the order of their digests, files are as good as shuffled, and the same on each run.
    chosen, room = [], SLICE_BYTES if sliced else language.most_bytes
    for _, path in sorted(by_digest.items()):
        if path.stat().st_size <= room:
            chosen.append(path)
            room -= path.stat().st_size
    return chosen[: SLICE_FILES if sliced else None]


def run(language: Language, sliced: bool, pool: ProcessPoolExecutor) -> Outcome:
    files = files_of(language, sliced)
    total = Outcome()
    if not files and not language.optional:
        total.faults.append(f"{language.grammar}: found no files")
    if language.comparison:
        # The sample has the corners that real code seldom shows.
        files += filter(language.serves, walk(SAMPLES))
    starts = range(0, len(files), FILES_A_PROCESS)
    batches = [files[start : start + FILES_A_PROCESS] for start in starts]
    for outcome in pool.map(functools.partial(check, os.environ["DERILEX"], language), batches):
        total.add(outcome)
    if files and not total.counts["files"]:
        total.faults.append(f"{language.grammar}: the reference rejected every file")
    if comparison := language.comparison:
        if total.counts["different"] > comparison.tolerance * total.counts["spans"]:
            total.faults.append(f"{language.grammar}: too many spans differ")
        if not sliced and total.counts["bytes"] < language.least_bytes:
            total.faults.append(f"{language.grammar}: under {language.least_bytes:,} bytes")
    return total


def row(language: Language, outcome: Outcome) -> str:
    counts = outcome.counts
    if not counts["files"]:
        return f"| `{language.grammar}` | {language.reference_name} | skipped: no files here |"
    cells = [
        f"`{language.grammar}`",
        language.reference_name,
        f"{counts['files']:,}",
        f"{counts['bytes'] / 1e6:.2f}",
        len(outcome.rejected) if language.reference is not references.accept else "",
        *(f"{counts[name]:,}" if language.comparison else "" for name in ("spans", "different")),
        counts["unmatched"],
        counts["errors"],
    ]
    return f"| {' | '.join(map(str, cells))} |"


def main() -> int:
    parser = argparse.ArgumentParser(prog="tests/conformance/run", description=__doc__)
    parser.add_argument("grammars", nargs="*", metavar="GRAMMAR", help="default: all")
    parser.add_argument("--slice", action="store_true", help="a few files of each language")
    parser.add_argument("--verbose", action="store_true", help="list all faults and rejected files")
    options = parser.parse_args()
    if unknown := set(options.grammars) - {language.grammar for language in LANGUAGES}:
        parser.error(f"no such grammar: {', '.join(sorted(unknown))}")

    references.prepare()
    print(f"| {COLUMNS.replace('|', ' | ')} |\n| --- | --- |{' ---: |' * 7}")
    notes, failed = [], False
    with ProcessPoolExecutor() as pool:
        for language in LANGUAGES:
            if options.grammars and language.grammar not in options.grammars:
                continue
            outcome = run(language, options.slice, pool)
            print(row(language, outcome), flush=True)
            for found in (outcome.faults, outcome.differences):
                notes += found[: None if options.verbose else FAULTS_SHOWN]
            notes += [f"{path}: rejected" for path in outcome.rejected if options.verbose]
            failed |= bool(outcome.faults)
    print("", *notes, sep="\n")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
