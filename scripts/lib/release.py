"""The steps of scripts/release for which Linux, macOS and Windows share no shell command."""

import hashlib
import shutil
import sys
import tarfile
from pathlib import Path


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
    {"archive": archive, "checksums": checksums}[sys.argv[1]](*sys.argv[2:])
