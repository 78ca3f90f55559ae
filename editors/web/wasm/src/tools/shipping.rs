//! Grammars to and from other engines' formats.

use derilex_engine::export::{Exporter, Package};
use derilex_engine::import::{Importer, TextMateGrammar};
use derilex_engine::{Diagnostic, Library};
use serde_json::{Value, json};

use crate::call::Failure;
use crate::catalog::{Catalog, stem_of};
use crate::text::Text;

pub fn export(
    catalog: &Catalog,
    language: &str,
    target: &str,
    publisher: &str,
    version: &str,
) -> Result<Value, Failure> {
    let package = Package::new(publisher, version)?;
    let guests = catalog.for_export(&*catalog.grammar(catalog.require(language)?)?);
    let exporter = Exporter::new(guests.grammar(guests.require(language)?)?)
        .with_guests(guests.entries().map(|entry| entry.name()), |tag| guests.guest(tag));
    let export = match target {
        "textmate" => exporter.textmate()?,
        "vscode" => exporter.vscode_archive(&package)?,
        "pygments" => exporter.pygments_module(),
        _ => return Err(Failure::new(format!("no export is named {target:?}"))),
    };
    let files = export.files.iter().map(|file| json!({"path": file.path, "text": file.text}));
    let warnings = export.warnings.iter().map(|warning| {
        let mut fields = Text::new(&warning.source).diagnostic(&warning.diagnostic);
        fields["grammar"] = stem_of(&warning.grammar).into();
        fields
    });
    Ok(json!({"files": Value::from_iter(files), "warnings": Value::from_iter(warnings)}))
}

pub fn import(catalog: &Catalog, file: &str, textmate: &str) -> Result<Value, Failure> {
    let failure =
        |cause: Box<Diagnostic>| Failure::at(file, textmate, &cause, std::slice::from_ref(&cause));
    let import = Importer::new(TextMateGrammar::parse(file, textmate).map_err(failure)?)
        .with_languages(|tag| Some(catalog.find(tag)?.name().to_owned()))
        .import()
        .map_err(failure)?;
    let text = Text::new(textmate);
    let warnings = import.warnings.iter().map(|warning| text.diagnostic(&warning.diagnostic));
    Ok(json!({"source": import.text, "warnings": Value::from_iter(warnings)}))
}
