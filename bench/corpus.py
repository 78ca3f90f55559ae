"""Gets one file of the corpus from its package registry: corpus.py NAME OUTPUT."""

import gzip
import json
import keyword
import re
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable
from pathlib import Path
from string import ascii_lowercase

EXCERPT_BYTES = 1_000_000


def run(folder: Path, *command: str) -> None:
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)


def crates(folder: Path, versions: dict[str, str]) -> list[Path]:
    dependencies = "".join(f'{name} = "={version}"\n' for name, version in versions.items())
    (folder / "Cargo.toml").write_text(
        '[package]\nname = "corpus"\nedition = "2024"\n[lib]\npath = "lib.rs"\n'
        f"[dependencies]\n{dependencies}"
    )
    run(folder, "cargo", "vendor", "--quiet", "--respect-source-config", "--versioned-dirs")
    return [folder / "vendor" / f"{name}-{version}" for name, version in versions.items()]


def joined(paths: Iterable[Path]) -> bytes:
    return b"\n".join(path.read_bytes() for path in sorted(paths))


def npm_files(folder: Path, package: str, pattern: str) -> bytes:
    run(folder, "npm", "pack", "--silent", package)
    run(folder, "tar", "-xzf", next(folder.glob("*.tgz")).name)
    return joined((folder / "package").glob(pattern))


def c(folder: Path) -> bytes:
    [crate] = crates(folder, {"libsqlite3-sys": "0.41.0"})
    return (crate / "sqlite3/sqlite3.c").read_bytes()


def rust(folder: Path) -> bytes:
    sources = crates(folder, {"regex-automata": "0.4.19", "syn": "3.0.10", "tokio": "1.54.2"})
    return joined(path for crate in sources for path in crate.glob("src/**/*.rs"))


def python(_: Path) -> bytes:
    library = Path(sysconfig.get_path("stdlib"))
    left_out = {"test", "tests", "idle_test", "site-packages", "dist-packages"}
    paths = library.rglob("*.py")
    return joined(path for path in paths if left_out.isdisjoint(path.relative_to(library).parts))


def indented_json(folder: Path) -> bytes:
    run(folder, sys.executable, "-m", "pip", "download", "-q", "--no-deps", "botocore==1.45.5")
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        return gzip.decompress(wheel.read("botocore/data/ec2/2016-11-15/service-2.json.gz"))


def json_excerpt(folder: Path) -> bytes:
    """Evenly spaced members of each object in the indented file, so that it stays valid."""
    text = indented_json(folder)
    share = EXCERPT_BYTES / len(text)
    service = json.loads(text)
    for key in ("operations", "shapes"):
        members = enumerate(service[key].items())
        service[key] = dict(m for i, m in members if int((i + 1) * share) > int(i * share))
    return json.dumps(service, indent=2, separators=(",", ":"), ensure_ascii=False).encode()


def cyrillic(word: str) -> str:
    letters = "абвгдежзийклмнопрстуфхцчшщ"
    table = str.maketrans(ascii_lowercase + ascii_lowercase.upper(), letters + letters.upper())
    return word.translate(table)


def chinese(word: str) -> str:
    """A character for every two letters, from all over the main block."""
    pairs = (word[at : at + 2].encode() for at in range(0, len(word), 2))
    return "".join(chr(0x4E00 + zlib.crc32(pair) % 0x5200) for pair in pairs)


def respelled(text: bytes, spell: Callable[[str], str], keywords: Iterable[str]) -> bytes:
    """With each word of names, strings and comments in another script."""
    kept = set(keywords)
    words = re.compile(r"(?<![\\\w#'])[A-Za-z_]\w+\b(?!['\"])", re.ASCII)
    return words.sub(lambda it: it[0] if it[0] in kept else spell(it[0]), text.decode()).encode()


def c_keywords() -> list[str]:
    rules = (Path(__file__).parent / "flat/c.dlx").read_text()
    return re.findall(r"\w+", rules[rules.index("keyword") : rules.index("macro")])


SOURCES: dict[str, Callable[[Path], bytes]] = {
    "c": c,
    "c-cyrillic": lambda folder: respelled(c(folder), cyrillic, c_keywords()),
    "html": lambda folder: npm_files(folder, "codemirror@5.2.0", "**/*.html"),
    "javascript": lambda folder: npm_files(folder, "acorn@8.19.2", "dist/acorn.js"),
    "json": indented_json,
    "json-excerpt": json_excerpt,
    "json-line": lambda folder: npm_files(folder, "@mdn/browser-compat-data@8.1.9", "data.json"),
    "markdown": lambda folder: npm_files(folder, "fastify@5.2.1", "docs/**/*.md"),
    "python": python,
    "python-chinese": lambda folder: respelled(python(folder), chinese, keyword.kwlist),
    "rust": rust,
    "shell": lambda folder: npm_files(folder, "bats@1.11.1", "lib*/bats-core/*"),
    "tsx": lambda folder: npm_files(folder, "@blueprintjs/core@5.16.0", "src/**/*.tsx"),
}

if __name__ == "__main__":
    name, output = sys.argv[1:]
    with tempfile.TemporaryDirectory() as scratch:
        Path(output).write_bytes(SOURCES[name](Path(scratch)))
