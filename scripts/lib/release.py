"""The steps of scripts/release for which Linux, macOS and Windows share no shell command."""

import hashlib
import json
import re
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

LICENCE_FILE = re.compile(r"(un)?licen[cs]e|copying|copyright|notice", re.IGNORECASE)


def cargo(*arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments, "--locked"], encoding="utf-8")


def notices(triple: str, output: str) -> None:
    """Writes the licences of the libraries that are linked into the binary, each text once."""
    options = ["--package=derilex", "--edges=normal,no-proc-macro", "--prefix=none"]
    tree = cargo("tree", f"--target={triple}", *options)
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    metadata = json.loads(cargo("metadata", "--format-version=1", f"--filter-platform={triple}"))
    crates_by_text: dict[str, list[str]] = {}
    for crate in metadata["packages"]:
        if crate["source"] and (crate["name"], f"v{crate['version']}") in linked:
            files = sorted(Path(crate["manifest_path"]).parent.iterdir())
            texts = [
                file.read_text("utf-8", "replace").strip()
                for file in files
                if file.is_file() and LICENCE_FILE.match(file.name)
            ]
            for text in texts or [f"Under {crate['license']}; see {crate['repository']}"]:
                crates_by_text.setdefault(text, []).append(f"{crate['name']} {crate['version']}")
    parts = (f"== {', '.join(crates)}\n\n{text}\n" for text, crates in crates_by_text.items())
    Path(output).write_bytes("\n".join(parts).encode())


def archive(folder: str) -> None:
    """Packs a folder beside itself: as a zip file for Windows, and else as a tar file."""
    path = Path(folder)
    if (path / "derilex.exe").exists():
        shutil.make_archive(folder, "zip", path.parent, path.name)
        return

    def without_owner(entry: tarfile.TarInfo) -> tarfile.TarInfo:
        entry.uid = entry.gid = 0
        entry.uname = entry.gname = ""
        return entry

    with tarfile.open(f"{folder}.tar.gz", "w:gz") as packed:
        packed.add(path, path.name, filter=without_owner)


def checksums(folder: str) -> None:
    """Writes SHA256SUMS, in the form that `sha256sum --check` reads."""
    files = sorted(Path(folder).iterdir())
    lines = [f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.name}\n" for file in files]
    Path(folder, "SHA256SUMS").write_bytes("".join(lines).encode())


if __name__ == "__main__":
    {"notices": notices, "archive": archive, "checksums": checksums}[sys.argv[1]](*sys.argv[2:])
