//! A Pygments lexer. Python can run any code, so no regex is written: the file holds the grammar as
//! data, and `runtime.py`, which lexes with derivatives as the engine does.

mod data;
mod literal;
mod token_types;

use std::fmt::Write;
use std::sync::Arc;

use self::literal::{string, strings};
use super::globs::Files;
use super::guests::Guests;
use super::names;
use super::result::{File, Package};
use crate::Grammar;

#[cfg(test)]
pub(super) use token_types::of_style;

const RUNTIME: &str = include_str!("runtime.py");

fn module_name(grammar: &Grammar) -> String {
    format!("pygments_{}", names::slug(grammar.name()).replace('-', "_"))
}

pub fn module(grammar: &Arc<Grammar>, guests: &Guests) -> File {
    let Files { extensions, names, patterns } = Files::of(grammar);
    // Pygments matches a file's name only.
    let patterns = patterns
        .iter()
        .map(|glob| glob.strip_prefix("**/").unwrap_or(glob))
        .filter(|glob| !glob.contains('/'));
    let globs =
        extensions.iter().map(|it| format!("*.{it}")).chain(names).chain(patterns.map(Into::into));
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
        aliases = strings(grammar.languages().iter().map(|id| id.to_lowercase())),
        globs = strings(globs),
    );
    File::new(format!("{}.py", module_name(grammar)), text)
}

pub fn project(grammar: &Grammar, package: &Package) -> File {
    let (slug, module) = (names::slug(grammar.name()), module_name(grammar));
    let text = format!(
        r#"# {notice}
[build-system]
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
        notice = names::NOTICE,
        version = package.version,
    );
    File::new("pyproject.toml", text)
}
