"""Runs the commands of docs/shipping.md, and looks at what Shiki, Sphinx and MkDocs make of them."""

import json
import os
import re
import subprocess
import tempfile
import tomllib
import unittest
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import colours
from pygments.lexers import get_all_lexers, load_lexer_from_file

PAGE = (colours.HERE.parents[1] / "docs" / "shipping.md").read_text(encoding="utf-8")
# A block whose info string names a file is written to it. A block of commands is run.
BLOCKS = re.findall(r"^(`{3,})(\w+) ?([^\n]*)\n(.*?)^\1$", PAGE, re.MULTILINE | re.DOTALL)
# Shiki is installed already, and tests/editors installs an exported extension in VS Code.
NOT_RUN = re.compile(r"^(npm install|code|npx|tests/export/run) ?.*\n", re.MULTILINE)


class Documented(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        tools = cls.folder / "bin"
        tools.mkdir()
        (tools / "derilex").symlink_to(Path(os.environ["DERILEX"]).resolve())
        (cls.folder / "node_modules").symlink_to(colours.HERE / "node_modules")
        environment = os.environ | {
            "PATH": f"{tools}:{os.environ['PATH']}",
            "PYTHONPATH": str(cls.folder / "installed"),
            "PIP_TARGET": str(cls.folder / "installed"),
            "PIP_NO_BUILD_ISOLATION": "0",
            "PIP_NO_DEPS": "1",
            "PIP_NO_INDEX": "1",
        }
        cls.output = ""
        grammars = (text for _, language, _, text in BLOCKS if language == "dlx")
        for name, text in zip(["toy.dlx", "calls.dlx"], grammars, strict=False):
            (cls.folder / name).write_text(text, encoding="utf-8")
        for _, language, name, text in BLOCKS:
            if name and language != "dlx":
                (cls.folder / name).parent.mkdir(exist_ok=True)
                (cls.folder / name).write_text(text, encoding="utf-8")
            elif language == "sh":
                command = ["bash", "-ec", NOT_RUN.sub("", text)]
                run = subprocess.run(
                    command, cwd=cls.folder, env=environment, stdout=-1, stderr=-2, check=False
                )
                assert run.returncode == 0, f"{text}{run.stdout.decode()}"
                cls.output += run.stdout.decode()

    def read(self, name):
        return (self.folder / name).read_text(encoding="utf-8")

    def assert_has_pygments_colours(self, page):
        for css_class, text in [("k", "let"), ("c", "# a comment"), ("se", "\\n"), ("m", "42")]:
            self.assertIn(f'<span class="{css_class}">{text}</span>', page)
        self.assertIn('<span class="nv">letter</span>', page)

    def test_pygmentize(self):
        self.assert_has_pygments_colours(self.read("hello.html"))

    def test_sphinx(self):
        self.assert_has_pygments_colours(self.read("site/sphinx/index.html"))

    def test_mkdocs(self):
        self.assert_has_pygments_colours(self.read("site/mkdocs/index.html"))

    def test_shiki(self):
        spans = re.findall(r'<span style="color:(#\w+)">([^<]*)', self.read("shiki.html"))
        colour_of = {text.strip(): colour for colour, text in spans}
        kinds = [colour_of[text] for text in ("let", "letter", "42", "\\n", "# a comment")]
        self.assertEqual(len(set(kinds)), len(kinds), spans)

    def test_the_extension_is_a_sound_archive(self):
        with zipfile.ZipFile(self.folder / "toy.vsix") as archive:
            self.assertIsNone(archive.testzip())
            manifest = json.loads(archive.read("extension/package.json"))
        self.assertEqual((manifest["publisher"], manifest["version"]), ("you", "1.0.0"))

    def test_the_warning_is_as_shown(self):
        shown = next(text for _, _, _, text in BLOCKS if "warning[inexact-export]" in text)
        self.assertIn(shown, self.output)


class Builtin(unittest.TestCase):
    def test_the_exporter_knows_what_pygments_own_lexers_answer_to(self):
        folder = colours.HERE.parents[1] / "engine" / "src" / "export" / "pygments"
        for name, column in [("builtin_names.txt", 1), ("builtin_globs.txt", 2)]:
            taken = {word for lexer in get_all_lexers(plugins=False) for word in lexer[column]}
            self.assertEqual(set((folder / name).read_text(encoding="utf-8").split()), taken)


class Hostile(unittest.TestCase):
    NAME = 'a"b\'c\\d</x>&amp;]]>"""$1${0}\n\x01é😀'

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        quoted = '"' + "".join(f"\\u{{{ord(char):x}}}" for char in self.NAME) + '"'
        on_one_line = quoted.replace("\\u{a}", "")
        (self.folder / "g.dlx").write_text(
            f"language {quoted}\nfiles {on_one_line.replace('u{5c}', 'u{5f}')}\n"
            f"__proto__ = '[' -> push __proto__({on_one_line})\npaint __proto__ as keyword\n"
            "mode __proto__(constructor) {\n string = constructor\n number = ']' -> pop\n}\n"
        )

    def export(self, target, path):
        run = colours.derilex("export", "g.dlx", "--to", target, "-o", path, cwd=self.folder)
        self.assertEqual(run.returncode, 0, run.stderr.decode())
        return self.folder / path

    def test_names_and_texts_stay_text(self):
        text = "[" + self.NAME.replace("\n", "") + "]"
        right = [["keyword"] + ["string"] * (len(text) - 2) + ["number"]]

        with zipfile.ZipFile(self.export("vscode", "a.vsix")) as archive:
            package = json.loads(archive.read("extension/package.json"))
            manifest = ElementTree.fromstring(archive.read("extension.vsixmanifest"))
            grammar = archive.read(f"extension/{package['contributes']['grammars'][0]['path'][2:]}")
        self.assertEqual(package["contributes"]["languages"][0]["id"], self.NAME)
        printable = re.sub("[\n\x01]", "\ufffd", self.NAME)
        self.assertEqual(manifest.findtext(".//{*}DisplayName"), f"{printable} language")
        for engine in ("oniguruma", "javascript"):
            self.assertEqual(colours.of_textmate(grammar.decode(), [text], engine)[0], right)

        project = tomllib.loads((self.export("pygments", "p") / "pyproject.toml").read_text())
        module = self.folder / "p" / f"{project['tool']['setuptools']['py-modules'][0]}.py"
        self.assertEqual(load_lexer_from_file(str(module)).name, self.NAME)
        self.assertEqual(colours.of_pygments(module.read_text(), [text]), right)


if __name__ == "__main__":
    unittest.main()
