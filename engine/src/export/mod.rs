//! Writes a grammar for other engines: as a TextMate grammar, a VS Code extension or a Pygments lexer.
//!
//! The same grammar always gives the same bytes.
//!
//! ```
//! use derilex_engine::GrammarFile;
//! use derilex_engine::export::Exporter;
//!
//! let file = GrammarFile::parse("keyword = 'if'\nvariable = /[a-z]+/", "toy");
//! let export = Exporter::new(file.grammar().unwrap().clone()).textmate().unwrap();
//! assert_eq!(export.files[0].path, "toy.tmLanguage.json");
//! assert!(export.files[0].text.contains("if(?![a-z])"));
//! assert!(export.warnings.is_empty());
//! ```

mod globs;
mod guests;
mod names;
mod pygments;
mod regex;
mod result;
#[cfg(test)]
mod tests;
mod textmate;
mod vscode;

use std::sync::Arc;

use self::guests::Guests;
#[doc(hidden)]
pub use self::names::NOTICE;
pub use self::result::{Export, File, InvalidPackage, Package, TooLarge, Warning};
use crate::Grammar;

/// A grammar, and the grammars that its `language(LABEL)` regions can name.
pub struct Exporter {
    grammar: Arc<Grammar>,
    guests: Arc<Guests>,
}

impl Exporter {
    /// With no guests by name: such a region is left uncoloured.
    pub fn new(grammar: Arc<Grammar>) -> Self {
        Self { grammar, guests: Arc::default() }
    }

    /// Copies in the grammars with these `names`, if a region could name one. `find` answers as
    /// [`Library::guest`](crate::Library::guest) does.
    pub fn with_guests<'a>(
        self,
        names: impl IntoIterator<Item = &'a str>,
        find: impl FnMut(&str) -> Option<Arc<Grammar>>,
    ) -> Self {
        Self { guests: Arc::new(Guests::of(&self.grammar, names, find)), ..self }
    }

    #[doc(hidden)]
    pub fn grammar(&self) -> &Arc<Grammar> {
        &self.grammar
    }

    /// One JSON file, which needs no other grammar.
    pub fn textmate(&self) -> Result<Export, TooLarge> {
        let textmate::TextMate { json, warnings, .. } =
            textmate::export(&self.grammar, &self.guests)?;
        let path = format!("{}.tmLanguage.json", names::slug(self.grammar.name()));
        Ok(Export { files: vec![File::json(path, &json)], warnings })
    }

    /// The files of an extension, with `package.json` at the top.
    pub fn vscode_folder(&self, package: &Package) -> Result<Export, TooLarge> {
        vscode::folder(&self.grammar, &self.guests, package)
    }

    /// The entries of a `.vsix`, which is a zip file.
    pub fn vscode_archive(&self, package: &Package) -> Result<Export, TooLarge> {
        let folder = self.vscode_folder(package)?;
        Ok(Export { files: vscode::archive(&self.grammar, folder.files, package), ..folder })
    }

    /// The id by which VS Code knows the extension.
    #[doc(hidden)]
    pub fn vscode_id(&self, package: &Package) -> String {
        format!("{}.{}", package.publisher, vscode::name(&self.grammar))
    }

    /// One Python file. Its colours are exact; a warning is for a name or a glob by which Pygments
    /// will not find it.
    pub fn pygments_module(&self) -> Export {
        pygments::module(&self.grammar, &self.guests)
    }

    /// That file, and what pip needs to install it.
    pub fn pygments_package(&self, package: &Package) -> Export {
        let mut export = self.pygments_module();
        export.files.push(pygments::project(&self.grammar, package));
        export
    }
}
