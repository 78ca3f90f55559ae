"""The token type of each character of a text, line breaks apart, as each engine gives it."""

import atexit
import functools
import html
import json
import os
import re
import subprocess
import tempfile
import threading
from collections.abc import Iterable
from pathlib import Path
from subprocess import PIPE

from engines import pygments_runs

HERE = Path(__file__).resolve().parent

Colours = list[str]


def documented_types() -> tuple[dict[str, str], dict[str, str]]:
    """From the table in docs/shipping.md: the token type of each scope and each Pygments type."""
    page = (HERE.parents[1] / "docs" / "shipping.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `(\w+)[.\w]*` \| `([\w.-]+)` \| `([\w.]+)` \|$", page, re.MULTILINE)
    scopes = {scope: token_type for token_type, scope, _ in rows}
    return scopes, {name: token_type for token_type, _, name in rows}


SCOPES, PYGMENTS_TYPES = documented_types()


def derilex(*arguments: str | Path, cwd: Path | None = None) -> subprocess.CompletedProcess[bytes]:
    command = [os.environ["DERILEX"], *arguments]
    return subprocess.run(command, capture_output=True, cwd=cwd, check=False)


def of_derilex(grammar: str | Path, text: str) -> Colours:
    with tempfile.NamedTemporaryFile(buffering=0) as file:
        file.write(text.encode())
        page = derilex("highlight", "-g", grammar, "--format", "html", file.name).stdout.decode()
    body = re.sub(r"[\r\n]|</?code>", "", page[page.index("<pre") : page.index("</pre>")])
    colours, classes = [], []
    for tag, escaped in re.findall(r"<([^>]*)>([^<]*)", body):
        if tag.startswith("/"):
            classes.pop()
        else:
            names = re.search(r'class="([^"]*)"', tag)
            known = [name for name in names[1].split() if name in SCOPES.values()] if names else []
            classes.append(known[0] if known else "".join(classes[-1:]))
        colours += [classes[-1]] * len(html.unescape(escaped))
    return colours


def spread(runs: Iterable[tuple[int, str]], types: dict[str, str]) -> Colours:
    return [colour for length, name in runs for colour in [types.get(name, "")] * length]


def of_pygments(module: str, texts: list[str]) -> list[Colours]:
    return [spread(runs, PYGMENTS_TYPES) for runs in pygments_runs(module, texts)]


@functools.cache
def node_for(_thread: int) -> subprocess.Popen[bytes]:
    """engines.mjs is slow to start, so each thread keeps one running."""
    node = subprocess.Popen(["node", HERE / "engines.mjs"], stdin=PIPE, stdout=PIPE)
    atexit.register(node.communicate)
    return node


def of_textmate(grammar: str, texts: list[str], engine: str) -> tuple[list[Colours], int]:
    """Also the greatest depth of the stack of rules."""
    request = json.dumps({"grammar": grammar, "texts": texts, "engine": engine}).encode() + b"\n"
    node = node_for(threading.get_ident())
    node.stdin.write(request)
    node.stdin.flush()
    answer = json.loads(node.stdout.readline())
    if "error" in answer:
        raise ValueError(f"{engine}: {answer['error'][:2000]}")
    # Each scope ends with the name of its language.
    own = [[(length, scope.rpartition(".")[0]) for length, scope in it] for it in answer["texts"]]
    return [spread(runs, SCOPES) for runs in own], answer["depth"]
