//! A Pygments lexer. Python can run any code, so no regex is written: the file holds the grammar as
//! data, and `runtime.py`, which lexes with derivatives as the engine does.

mod claims;
mod data;
mod literal;
mod token_types;

use std::fmt::Write;
use std::sync::Arc;

use self::claims::Claims;
use self::literal::{string, strings};
use super::guests::Guests;
use super::names;
use super::result::{Export, File, Package};
use crate::Grammar;

#[cfg(test)]
pub(super) use token_types::of_style;

const RUNTIME: &str = include_str!("runtime.py");

fn module_name(grammar: &Grammar) -> String {
    format!("pygments_{}", names::slug(grammar.name()).replace('-', "_"))
}

pub fn module(grammar: &Arc<Grammar>, guests: &Guests) -> Export {
    let Claims { aliases, globs, warnings } = Claims::of(grammar);
    let mut text =
        format!("# {}\n{RUNTIME}\n\n{}\n\n", names::NOTICE, data::language(grammar, guests));
    _ = write!(
        text,
        "class CustomLexer(_Lexer):
    \"\"\"Exported from a derilex grammar, whose colours it gives. `stripnl` is off by default.\"\"\"

    name = {name}
    aliases = {aliases}
    filenames = {globs}
    language = _LANGUAGE

    def analyse_text(text):
        return float(_LANGUAGE.serves_first_line(text))
",
        name = string(grammar.name()),
        aliases = strings(aliases),
        globs = strings(globs),
    );
    Export { files: vec![File::new(format!("{}.py", module_name(grammar)), text)], warnings }
}

pub fn project(grammar: &Grammar, package: &Package) -> File {
    let (slug, module) = (names::slug(grammar.name()), module_name(grammar));
    let text = format!(
        r#"[build-system]
requires = ["setuptools>=61"]
build-backend = "setuptools.build_meta"

[project]
name = "pygments-{slug}"
version = "{version}"
description = "A Pygments lexer for {slug}"
requires-python = ">=3.9"
dependencies = ["pygments"]

[project.entry-points."pygments.lexers"]
{slug} = "{module}:CustomLexer"

[tool.setuptools]
py-modules = ["{module}"]
"#,
        version = package.version,
    );
    File::new("pyproject.toml", text)
}
