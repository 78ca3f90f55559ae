//! Exporting into the folder of a VS Code extension that exists, and keeping its author's work.
//!
//! The folder has a copy of the grammar that was last exported into it. Exporting that copy again, in
//! memory, tells which files and fields were generated then; all others are the author's.

use std::path::{Component, Path, PathBuf};

use derilex_engine::export::{Export, Package};
use jsonc_parser::ParseOptions;
use jsonc_parser::cst::{CstObject, CstRootNode};
use serde_json::{Value, json};

use super::PackageOptions;
use super::folder::Folder;
use super::json_merge::{merge_object, set_field};
use super::sources::Sources;
use crate::cli::destination::is_source;
use crate::cli::outcome::Failure;
use crate::cli::source::Source;

const MANIFEST: &str = "package.json";
const CONFIGURATION: &str = "language-configuration.json";
const README: &str = "README.md";

/// Returns the manifest that will be written. `sources` are the files of the grammar.
pub fn keep_authored(
    folder: &mut Folder,
    options: &PackageOptions,
    package: &Package,
    sources: &[PathBuf],
) -> Result<Value, Failure> {
    let json = |text: &str| serde_json::from_str::<Value>(text).unwrap_or_default();
    let (new, authored) = (json(folder.generated(MANIFEST)), folder.read(MANIFEST)?);
    if authored.is_some() || folder.path.join(README).exists() {
        folder.set(README, None);
    }
    let Some(authored) = authored else { return Ok(new) };
    let (root, manifest) = parse(&authored)?;
    let last =
        last_export(folder.path, &root.to_serde_value().unwrap_or_default(), package, sources);
    let last_files = last.as_ref().map_or(&[][..], |export| &export.files);
    let old = |name| last_files.iter().find(|file| file.path == name).map(|file| json(&file.text));

    // Outside `contributes`, what was generated is only a start: an author may change or delete it.
    let contributions = |manifest: &Value| json!({ "contributes": manifest["contributes"] });
    merge_object(
        &manifest,
        old(MANIFEST).as_ref().map(contributions).as_ref(),
        &contributions(&new),
    );
    for (name, value) in new.as_object().into_iter().flatten() {
        let is_asked_for = name == "version" && options.package_version.is_some()
            || name == "publisher" && options.publisher.is_some();
        if is_asked_for || last.is_none() && manifest.get(name).is_none() {
            set_field(&manifest, name, value);
        }
    }
    folder.set(MANIFEST, Some(root.to_string()));

    if let Some(authored) = folder.read(CONFIGURATION)? {
        let (root, configuration) = parse(&authored)?;
        let new = json(folder.generated(CONFIGURATION));
        merge_object(&configuration, old(CONFIGURATION).as_ref(), &new);
        folder.set(CONFIGURATION, Some(root.to_string()));
    }
    for file in last_files.iter().filter(|file| file.path != README) {
        folder.remove_if_stale(&file.path, Some(&file.text));
    }
    Ok(root.to_serde_value().unwrap_or_default())
}

/// The root must be kept for as long as its object is used.
fn parse(Source { name, text }: &Source) -> Result<(CstRootNode, CstObject), Failure> {
    let refusal = |why: &str| Failure::Message(format!("{name} was left as it is: {why}"));
    let root = CstRootNode::parse(text, &ParseOptions::default());
    let root = root.map_err(|error| refusal(&error.to_string()))?;
    let object = root.object_value_or_create().ok_or_else(|| refusal("it is no JSON object"))?;
    Ok((root, object))
}

/// `None` if the copy is gone or broken, or is itself what is being exported.
fn last_export(
    folder: &Path,
    manifest: &Value,
    package: &Package,
    sources: &[PathBuf],
) -> Option<Export> {
    let copies = manifest["contributes"]["derilexGrammars"].as_array()?.iter();
    let mut copies = copies.filter_map(|entry| entry["path"].as_str()?.strip_prefix("./derilex/"));
    let copy =
        copies.find(|name| Path::new(name).components().eq([Component::Normal(name.as_ref())]))?;
    let copy = Some(folder.join("derilex").join(copy)).filter(|path| !is_source(path, sources))?;
    Sources::load(&copy, false).ok()?.exporter.vscode_folder(package).ok()
}
