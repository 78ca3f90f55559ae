"""Real code: pinned packages from the registries, cached under target/, and the machine's files."""

import glob
import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CACHE = ROOT / "target" / "conformance"

# Folders of inputs that were made to break programs are not code that people write.
NOT_CODE = re.compile(r"fuzz|crashers")


@dataclass(frozen=True)
class Package:
    registry: str
    name: str
    # Debian's archive keeps one version of a package, so those are not pinned.
    version: str = "debian"

    def folder(self) -> Path:
        """The unpacked package, fetched on first use."""
        folder = CACHE / "packages" / f"{self.name.replace('/', '-')}-{self.version}"
        if not folder.exists():
            print(f"fetching {self.name} {self.version}", file=sys.stderr)
            folder.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
                self._unpack(Path(scratch)).rename(folder)
        return folder

    def _unpack(self, scratch: Path) -> Path:
        def run(*command: str) -> None:
            subprocess.run(command, cwd=scratch, check=True, stdout=subprocess.DEVNULL)

        unpacked = scratch / "package"
        pinned = f"{self.name}@{self.version}"
        if self.registry == "crates":
            run("cargo", "info", "--quiet", "--registry=crates-io", pinned)
            home = Path(os.environ.get("CARGO_HOME", Path.home() / ".cargo"))
            shutil.copytree(next(home.glob(f"registry/src/*/{self.name}-{self.version}")), unpacked)
        elif self.registry == "npm":
            run("npm", "pack", "--ignore-scripts", "--loglevel=error", pinned)
            with tarfile.open(next(scratch.glob("*.tgz"))) as archive:
                archive.extractall(scratch, filter="data")
        elif self.registry == "debian":
            run("apt-get", "-qq", "-o", "APT::Sandbox::User=root", "download", self.name)
            run("dpkg", "--extract", str(next(scratch.glob("*.deb"))), str(unpacked))
        else:
            pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-compile"]
            quiet = ["--disable-pip-version-check", "--root-user-action=ignore"]
            run(*pip, *quiet, f"--target={unpacked}", f"{self.name}=={self.version}")
        return unpacked


# A string is a glob on this machine.
Source = Package | Path | str


def walk(source: Source) -> Iterator[Path]:
    """The readable files of a source, in a fixed order."""
    if isinstance(source, str):
        paths: Iterable[Path] = map(Path, glob.glob(source))
    else:
        top = source.folder() if isinstance(source, Package) else source
        paths = _files_under(top)
    return (path for path in sorted(paths) if not path.is_symlink() and _is_readable(path))


def _files_under(top: Path) -> Iterator[Path]:
    for folder, folders, names in os.walk(top):
        # What is installed beside Python's own library differs from machine to machine.
        folders[:] = [f for f in folders if f != "site-packages" and not NOT_CODE.search(f)]
        yield from (Path(folder, name) for name in names)


def _is_readable(path: Path) -> bool:
    return path.is_file() and os.access(path, os.R_OK)


def as_utf8(raw: bytes) -> bytes:
    """The text that both sides are given. Any other encoding is read as Windows-1252."""
    if raw.startswith((b"\xff\xfe", b"\xfe\xff")):
        return raw.decode("utf-16", "replace").encode()
    try:
        return raw.decode("utf-8-sig").encode()
    except UnicodeDecodeError:
        return "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in raw).encode()
