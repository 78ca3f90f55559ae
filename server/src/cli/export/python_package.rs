//! Exporting into the folder of a Python package that exists, and keeping its author's work.

use toml_edit::{DocumentMut, Item, Value};

use super::PackageOptions;
use super::folder::Folder;
use crate::cli::outcome::Failure;

const PROJECT: &str = "pyproject.toml";
const VERSION: [&str; 2] = ["project", "version"];
const ENTRY_POINTS: [&str; 3] = ["project", "entry-points", "pygments.lexers"];
const MODULES: [&str; 3] = ["tool", "setuptools", "py-modules"];

/// Changes only the lexer's entry point and module in the author's `pyproject.toml`, and the version
/// if that was asked for. Returns the version that the package will have, if the file states it.
pub fn keep_authored(
    folder: &mut Folder,
    options: &PackageOptions,
) -> Result<Option<String>, Failure> {
    let new: DocumentMut = folder.generated(PROJECT).parse().expect("the export is TOML");
    let version = |project: &DocumentMut| Some(get(project, &VERSION)?.as_str()?.to_owned());
    let Some(authored) = folder.read(PROJECT)? else { return Ok(version(&new)) };
    let refusal =
        |why: &str| Failure::Message(format!("{} was left as it is: {why}", authored.name));
    let mut project = authored.text.parse::<DocumentMut>().map_err(|error| {
        let mut lines = crate::position::Locator::new(&authored.text);
        let (line, column) = lines.locate(error.span().map_or(0, |span| span.start));
        refusal(&format!("{} on line {line} column {column}", error.message()))
    })?;
    let no_table = || refusal("`project` and its `entry-points` must be tables");

    let is_first_export = !project.contains_key("project");
    if is_first_export {
        for table in [&["build-system"][..], &["project"], &MODULES[..2]] {
            let (item, generated) =
                (slot(&mut project, table).ok_or_else(no_table)?, get(&new, table));
            item.or_insert(generated.cloned().unwrap_or_default());
        }
    } else if let Some(version) = &options.package_version {
        *slot(&mut project, &VERSION).ok_or_else(no_table)? = toml_edit::value(version);
    }

    let (name, module) = lexers(&new).pop().expect("the export has a lexer");
    let mut stale = lexers(&project);
    stale.retain(|(_, other)| *other != module && folder.was_generated(&format!("{other}.py")));
    if !lexers(&project).iter().any(|(_, other)| *other == module) {
        let path = [&ENTRY_POINTS[..], &[&name]].concat();
        *slot(&mut project, &path).ok_or_else(no_table)? =
            get(&new, &path).cloned().unwrap_or_default();
    }
    for (name, module) in &stale {
        let entry_points = slot(&mut project, &ENTRY_POINTS).and_then(Item::as_table_like_mut);
        entry_points.ok_or_else(no_table)?.remove(name);
        folder.remove_if_stale(&format!("{module}.py"), None);
    }
    // A project without this list has its modules found by its build tool.
    if get(&project, &MODULES).is_some()
        && let Some(modules) = slot(&mut project, &MODULES).and_then(Item::as_array_mut)
    {
        let is = |item: &Value, module: &str| item.as_str() == Some(module);
        modules.retain(|item| !stale.iter().any(|(_, module)| is(item, module)));
        if !modules.iter().any(|item| is(item, &module)) {
            modules.push(module);
            modules.fmt();
        }
    }
    folder.set(PROJECT, Some(project.to_string()));
    Ok(version(&project))
}

/// The name and the module of each entry point whose class is called as an exported lexer's is.
fn lexers(project: &DocumentMut) -> Vec<(String, String)> {
    let entries = get(project, &ENTRY_POINTS).and_then(Item::as_table_like).into_iter();
    let lexer = |(name, target): (&str, &Item)| {
        Some((name.to_owned(), target.as_str()?.strip_suffix(":CustomLexer")?.to_owned()))
    };
    entries.flat_map(|table| table.iter()).filter_map(lexer).collect()
}

fn get<'a>(project: &'a DocumentMut, path: &[&str]) -> Option<&'a Item> {
    path.iter().try_fold(project.as_item(), |item, key| item.get(key))
}

/// The item at `path`, which is empty if it is new. `None` if a key on the way is not a table's.
fn slot<'a>(project: &'a mut DocumentMut, path: &[&str]) -> Option<&'a mut Item> {
    path.iter().try_fold(project.as_item_mut(), |item, key| item.get_mut(key))
}
