//! Expands `*` and `?` in paths on Windows, whose shells leave that to the program.

use std::path::{Component, Path, PathBuf};

use super::outcome::Failure;

pub fn expand(paths: &mut Vec<PathBuf>) -> Result<(), Failure> {
    if cfg!(windows) {
        let lists = paths.iter().map(|path| matches(path).map_err(Failure::Message));
        *paths = lists.collect::<Result<Vec<_>, _>>()?.concat();
    }
    Ok(())
}

fn matches(path: &Path) -> Result<Vec<PathBuf>, String> {
    // The `?` of `\\?\C:` is no wildcard.
    let is_wild = |part: Component| match part {
        Component::Normal(name) => name.to_string_lossy().contains(['*', '?']),
        _ => false,
    };
    let Some(text) = path.to_str().filter(|_| path.components().any(is_wild)) else {
        return Ok(vec![path.into()]);
    };
    let options = glob::MatchOptions { case_sensitive: false, ..glob::MatchOptions::new() };
    // On Windows a bracket is part of a name.
    let found = glob::glob_with(&text.replace('[', "[[]"), options)
        .map_err(|error| format!("cannot expand {text}: {}", error.msg))?;
    match found.collect::<Result<Vec<_>, _>>() {
        Ok(found) if found.is_empty() => Err(format!("no file matches {text}")),
        found => found.map_err(|error| format!("cannot expand {text}: {error}")),
    }
}

#[test]
fn wildcards_ignore_case_and_a_bracket_is_no_wildcard() {
    let root = tempfile::tempdir().unwrap();
    let at = |name: &str| root.path().join(name);
    std::fs::create_dir(at("[id]")).unwrap();
    for name in ["b.TOY", "a.toy", "ab.txt", "[id]/d.toy"] {
        std::fs::write(at(name), "").unwrap();
    }
    for (pattern, names) in [
        ("*.toy", &["a.toy", "b.TOY"][..]),
        ("a?.*", &["ab.txt"]),
        ("[id]/*", &["[id]/d.toy"]),
        ("**/?.toy", &["a.toy", "b.TOY", "[id]/d.toy"]),
        ("[missing]", &["[missing]"]),
    ] {
        let mut found = matches(&at(pattern)).unwrap();
        found.sort_by_key(|path| path.components().count());
        assert_eq!(found, Vec::from_iter(names.iter().map(|name| at(name))), "{pattern}");
    }
    assert!(matches(&at("*.c")).unwrap_err().starts_with("no file matches "));
    assert!(matches(&at("a**")).unwrap_err().starts_with("cannot expand "));
}
