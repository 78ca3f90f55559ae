//! A VS Code extension with no code.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde_json::{Map, Value, json};

use super::globs::Files;
use super::guests::Guests;
use super::regex::{Pattern, Printer};
use super::result::{Export, File, Package, TooLarge};
use super::{names, textmate};
use crate::Grammar;
use crate::structure::{Conventions, Pair};

/// The first version that colours bracket pairs by their scopes.
const ENGINE: &str = "^1.67.0";

pub fn name(grammar: &Grammar) -> String {
    format!("{}-language", names::slug(grammar.name()))
}

pub fn folder(
    grammar: &Arc<Grammar>,
    guests: &Arc<Guests>,
    package: &Package,
) -> Result<Export, TooLarge> {
    let textmate::TextMate { json, warnings, embedded } =
        textmate::export_for_vscode(grammar, guests)?;
    let (slug, scope, files) =
        (names::slug(grammar.name()), names::scope(grammar), Files::of(grammar));
    let [syntax, fences] =
        ["", "markdown."].map(|part| format!("syntaxes/{slug}.{part}tmLanguage.json"));
    let sources = sources(grammar);

    // A glob with a `/` is matched against a file's whole path.
    let anywhere = |glob: &String| {
        if glob.contains('/') && !glob.starts_with("**") {
            format!("**/{glob}")
        } else {
            glob.clone()
        }
    };
    let mut language = json!({
        "id": grammar.name(),
        "aliases": grammar.languages(),
        "extensions": Vec::from_iter(files.extensions.iter().map(|extension| format!(".{extension}"))),
        "filenames": files.names,
        "filenamePatterns": Vec::from_iter(files.patterns.iter().map(anywhere)),
        "configuration": "./language-configuration.json",
    });
    if let Some(regex) = json.get("firstLineMatch") {
        language["firstLine"] = regex.clone();
    }
    let block = |name: &str| {
        (format!("{}.block.{}", textmate::EMBEDDED, names::slug(name)), Value::from(name))
    };
    let manifest = json!({
        "name": name(grammar),
        "displayName": display_name(grammar),
        "description": description(grammar),
        "publisher": package.publisher,
        "version": package.version,
        "engines": { "vscode": ENGINE },
        "categories": ["Programming Languages"],
        "extensionKind": ["workspace", "ui"],
        "capabilities": { "untrustedWorkspaces": { "supported": true }, "virtualWorkspaces": true },
        "contributes": {
            "languages": [language],
            "grammars": [
                {
                    "language": grammar.name(),
                    "scopeName": scope,
                    "path": format!("./{syntax}"),
                    "embeddedLanguages": Map::from_iter(embedded.iter().map(|name| block(name))),
                },
                {
                    "scopeName": format!("markdown.{slug}.codeblock"),
                    "path": format!("./{fences}"),
                    "injectTo": ["text.html.markdown"],
                    "embeddedLanguages": Map::from_iter([block(grammar.name())]),
                },
            ],
            "derilexGrammars": [{ "path": format!("./{}", sources[0].path) }],
        },
    });
    let own = [
        File::json("package.json", &manifest),
        File::new("README.md", readme(&slug)),
        File::json("language-configuration.json", &configuration(&Conventions::of(grammar))),
        File::json(syntax, &json),
        File::json(fences, &injection(grammar, &files)),
    ];
    Ok(Export { files: own.into_iter().chain(sources).collect(), warnings })
}

fn display_name(grammar: &Grammar) -> String {
    format!("{} language", grammar.name())
}

fn description(grammar: &Grammar) -> String {
    format!("Colours, comments and brackets for {}", grammar.name())
}

fn readme(slug: &str) -> String {
    format!(
        "# {slug}\n\nColours, comments, brackets and quotes for `{slug}` files, and colours for such \
         code in Markdown. With the derilex extension, the files also get error squiggles.\n"
    )
}

/// The grammar's own text, and beside it those that it uses, where `use` looks first.
fn sources(grammar: &Grammar) -> Vec<File> {
    let is_safe = |c: char| c.is_alphanumeric() || "_-+#.".contains(c);
    let mut taken = BTreeSet::new();
    let files = grammar.units.iter().filter_map(|unit| {
        let stem = unit.id.rsplit(['/', '\\']).next().and_then(|name| name.strip_suffix(".dlx"));
        let stem = stem.unwrap_or(&unit.name);
        let stem = if stem.chars().all(is_safe) && !stem.starts_with('.') && !stem.is_empty() {
            stem.into()
        } else {
            names::slug(stem)
        };
        // A grammar that extends one of its own name finds that one where it did before.
        taken
            .insert(stem.to_lowercase())
            .then(|| File::new(format!("derilex/{stem}.dlx"), &*unit.source))
    });
    files.collect()
}

fn configuration(conventions: &Conventions) -> Value {
    let Conventions { line_comments, block_comments, brackets, quotes, .. } = conventions;
    let both = |pair: &Pair| json!([pair.open, pair.close]);
    let mut comments = Map::new();
    comments
        .extend(line_comments.first().map(|opener| ("lineComment".into(), opener.as_str().into())));
    comments.extend(block_comments.first().map(|pair| ("blockComment".into(), both(pair))));

    // A word is not closed as it is typed, since it may be the start of a longer one.
    let marks = || brackets.iter().filter(|pair| !pair.open.ends_with(char::is_alphanumeric));
    let closing = marks().map(|pair| json!({ "open": pair.open, "close": pair.close }));
    let quote = |pair: &Pair| json!({ "open": pair.open, "close": pair.close, "notIn": ["string", "comment"] });
    let surrounding = marks().chain(quotes).filter(|pair| pair.open.chars().count() == 1);
    json!({
        "comments": comments,
        "brackets": Vec::from_iter(brackets.iter().map(both)),
        "autoClosingPairs": Vec::from_iter(closing.chain(quotes.iter().map(quote))),
        "surroundingPairs": Vec::from_iter(surrounding.map(both)),
    })
}

/// A grammar that adds the language's fences to Markdown.
fn injection(grammar: &Grammar, files: &Files) -> Value {
    let slug = names::slug(grammar.name());
    let tags =
        grammar.languages().iter().chain(&files.extensions).map(|tag| Pattern::text(tag, true));
    let (tags, _) = Printer::default().print(&Pattern::alt(tags), &[]);
    let fence = json!({ "name": "punctuation.definition.markdown" });
    json!({
        "comment": names::NOTICE,
        "scopeName": format!("markdown.{slug}.codeblock"),
        "injectionSelector": "L:text.html.markdown -markup.fenced_code -meta.embedded -comment",
        "patterns": [{
            "name": "markup.fenced_code.block.markdown",
            "begin": format!(r"(?:^|\G)[ \t]*((`|~)\2{{2,}})[ \t]*({tags})(?:[\s:,{{?][^`\n]*)?$"),
            "beginCaptures": { "1": fence, "3": { "name": "fenced_code.block.language.markdown" } },
            "end": r"(?:^|\G)[ \t]*(\1\2*)[ \t]*$",
            "endCaptures": { "1": fence },
            "patterns": [{
                // The region ends at any line like a fence, and starts again if that is not its own.
                "begin": r"(?:^|\G)(?=[\s\S])(?<![^\s>])",
                "while": r"(?:^|\G)(?![ \t]*(?:`{3,}|~{3,})[ \t]*$)",
                "contentName": format!("{}.block.{slug}", textmate::EMBEDDED),
                "patterns": [{ "include": names::scope(grammar) }],
            }],
        }],
    })
}

/// The files of the extension's folder, and the two by which the marketplace and VS Code read them.
pub fn archive(grammar: &Grammar, files: Vec<File>, package: &Package) -> Vec<File> {
    let Package { publisher, version } = package;
    let (name, display_name, description) =
        (name(grammar), xml(&display_name(grammar)), xml(&description(grammar)));
    let manifest = format!(
        r#"<?xml version="1.0" encoding="utf-8"?>
<PackageManifest Version="2.0.0" xmlns="http://schemas.microsoft.com/developer/vsx-schema/2011">
  <Metadata>
    <Identity Language="en-US" Id="{name}" Version="{version}" Publisher="{publisher}"/>
    <DisplayName>{display_name}</DisplayName>
    <Description xml:space="preserve">{description}</Description>
    <Categories>Programming Languages</Categories>
    <GalleryFlags>Public</GalleryFlags>
    <Properties>
      <Property Id="Microsoft.VisualStudio.Code.Engine" Value="{ENGINE}"/>
      <Property Id="Microsoft.VisualStudio.Code.ExtensionKind" Value="workspace,ui,web"/>
    </Properties>
  </Metadata>
  <Installation>
    <InstallationTarget Id="Microsoft.VisualStudio.Code"/>
  </Installation>
  <Dependencies/>
  <Assets>
    <Asset Type="Microsoft.VisualStudio.Code.Manifest" Path="extension/package.json" Addressable="true"/>
    <Asset Type="Microsoft.VisualStudio.Services.Content.Details" Path="extension/README.md" Addressable="true"/>
  </Assets>
</PackageManifest>
"#
    );
    let types = r#"<?xml version="1.0" encoding="utf-8"?>
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
  <Default Extension=".dlx" ContentType="text/plain"/>
  <Default Extension=".json" ContentType="application/json"/>
  <Default Extension=".md" ContentType="text/markdown"/>
  <Default Extension=".vsixmanifest" ContentType="text/xml"/>
</Types>
"#;
    let inside =
        files.into_iter().map(|file| File::new(format!("extension/{}", file.path), file.text));
    [File::new("extension.vsixmanifest", manifest), File::new("[Content_Types].xml", types)]
        .into_iter()
        .chain(inside)
        .collect()
}

/// `text` as character data. XML cannot hold most control characters in any form.
fn xml(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}
