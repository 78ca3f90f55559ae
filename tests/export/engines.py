"""Colours texts with exported Pygments lexers, and compiles regexes with PCRE 1.

As a program it answers as engines.mjs does. The engine is "pygments", whose grammar is a Python
file and whose runs name token types, or "pcre", which only says whether every regex compiles.
"""

import ctypes
import json
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from pygments.lexers import load_lexer_from_file

PCRE_BYTES = 32 * 1024
PCRE_UTF8, PCRE_INFO_SIZE = 0x800, 1


def pygments_runs(module: str, texts: list[str]) -> list[list[tuple[int, str]]]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "lexer.py")
        path.write_text(module, encoding="utf-8")
        lexer = load_lexer_from_file(str(path))

    def runs(text: str) -> Iterator[tuple[int, str]]:
        for _, token_type, value in lexer.get_tokens_unprocessed(text):
            yield len(value) - value.count("\n") - value.count("\r"), ".".join(token_type)

    return [list(runs(text)) for text in texts]


def regexes(node: object) -> Iterator[str]:
    """Those of a TextMate grammar. In an `end`, a letter stands for what `begin` captured."""
    if isinstance(node, list):
        for item in node:
            yield from regexes(item)
    elif isinstance(node, dict):
        for key, value in node.items():
            if key in ("match", "begin", "firstLineMatch") and isinstance(value, str):
                yield value
            elif key in ("end", "while") and isinstance(value, str):
                yield re.sub(r"\\[0-9]+", "x", value)
            else:
                yield from regexes(value)


def largest_regex(grammar: str) -> int:
    """In bytes, as text or compiled. Raises ValueError for one that PCRE 1 or Linguist refuses."""
    pcre, libc = ctypes.CDLL("libpcre.so.3"), ctypes.CDLL(None)
    pcre.pcre_compile.restype = ctypes.c_void_p
    largest = 0
    for regex in {regex.encode() for regex in regexes(json.loads(grammar))}:
        message, offset, size = ctypes.c_char_p(), ctypes.c_int(), ctypes.c_size_t()
        code = pcre.pcre_compile(
            regex, PCRE_UTF8, ctypes.byref(message), ctypes.byref(offset), None
        )
        if not code:
            raise ValueError(f"PCRE: {message.value} at {offset.value} of {regex[:2000]}")
        pcre.pcre_fullinfo(ctypes.c_void_p(code), None, PCRE_INFO_SIZE, ctypes.byref(size))
        libc.free(ctypes.c_void_p(code))
        largest = max(largest, size.value, len(regex))
        if largest > PCRE_BYTES:
            raise ValueError(f"a regex of {largest} bytes: {regex[:200]}")
    return largest


def main() -> None:
    for request in map(json.loads, sys.stdin):
        try:
            if request["engine"] == "pcre":
                largest_regex(request["grammar"])
                answer: dict = {"texts": []}
            else:
                answer = {"texts": pygments_runs(request["grammar"], request["texts"])}
        except Exception as error:  # noqa: BLE001
            answer = {"error": repr(error)}
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
