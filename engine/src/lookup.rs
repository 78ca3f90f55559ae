//! Which of several grammars a name means. The command line, the server and the npm package must
//! agree on that, so the rules are here. They are not part of the engine's stable interface.

use crate::braces;

/// The names to which a grammar answers.
pub trait Names {
    /// One spelling for all names that are to count as the same.
    fn fold(name: &str) -> String;
    /// The grammar's name, then the other language ids that it serves.
    fn languages(&self) -> &[String];
    fn has_stem(&self, stem: &str) -> bool;
    /// Whether it has the glob `*.EXTENSION`. `extension` is folded.
    fn has_extension(&self, extension: &str) -> bool;
}

/// The grammar that `use NAME` or `-g NAME` means: the first with that name, else with that
/// language id, else with that file stem, else with the glob `*.NAME`.
pub fn named<'a, T: Names>(
    grammars: impl Iterator<Item = &'a T> + Clone,
    name: &str,
) -> Option<&'a T> {
    let first = |is_it: &dyn Fn(&T) -> bool| grammars.clone().find(|one| is_it(one));
    let extension = T::fold(name.strip_prefix('.').unwrap_or(name));
    first(&|one| one.languages()[0] == name)
        .or_else(|| first(&|one| one.languages().iter().any(|id| id.eq_ignore_ascii_case(name))))
        .or_else(|| first(&|one| one.has_stem(name)))
        .or_else(|| first(&|one| one.has_extension(&extension)))
}

/// The grammar that `language(…)` or a fence means by `tag`: the first with that name, else with
/// that language id, else with the glob `*.TAG`, all ignoring case.
pub fn tagged<'a, T: Names>(grammars: &'a [T], tag: &str) -> Option<&'a T> {
    let first = |is_it: &dyn Fn(&T) -> bool| grammars.iter().find(|one| is_it(one));
    let tag = T::fold(tag);
    first(&|one| T::fold(&one.languages()[0]) == tag)
        .or_else(|| first(&|one| one.languages().iter().any(|id| T::fold(id) == tag)))
        .or_else(|| first(&|one| one.has_extension(&tag)))
}

/// A glob without the `./` or `/` that may start it.
pub fn relative(glob: &str) -> &str {
    glob.trim_start_matches("./").trim_start_matches('/')
}

/// The patterns that a glob stands for, with its braces multiplied out and `?` for each class.
/// An escaped character is `?` too. `None` for one with too many alternatives or a syntax error.
pub fn outlines(glob: &str) -> Option<Vec<String>> {
    let outline = |glob: &String| {
        let (mut outline, mut rest) = (String::new(), glob.as_str());
        while let Some(at) = rest.find(['[', '\\']) {
            outline.extend([&rest[..at], "?"]);
            rest = match rest.split_at(at + 1) {
                (before, after) if before.ends_with('[') => braces::after_class(after)?,
                (_, after) => after.strip_prefix(|_| true)?,
            };
        }
        Some(outline + rest)
    };
    braces::expand(glob)?.iter().map(outline).collect()
}

/// Whether one of these [`outlines`] is `*.EXTENSION`.
pub fn has_extension(outlines: &[String], extension: &str) -> bool {
    !extension.contains(['*', '?'])
        && outlines.iter().any(|one| one.strip_prefix("*.") == Some(extension))
}
