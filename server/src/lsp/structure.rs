//! Comments, brackets, folds and the outline of any document, in the protocol's form. A function
//! that takes `interrupt` gives `None` soon after it is set, and can be called again.

use std::sync::atomic::AtomicBool;

use derilex_engine::Document;
use derilex_engine::structure::{Conventions, Fold, Pair, Partners, Structure, Symbol};
use serde_json::{Value, json};

use super::convert::{from_position, to_range};
use super::lsp_types::{
    DocumentSymbol, DocumentSymbolResponse, FoldingRange, FoldingRangeKind, Location, Position,
    SymbolInformation, SymbolKind, Url,
};

const MOST_FOLDS: u32 = 50_000;
const MOST_SYMBOLS: usize = 10_000;

/// The answer to `derilex/conventions`.
pub fn conventions(document: &Document) -> Value {
    let Some(found) = document.grammar().map(Conventions::of) else { return Value::Null };
    let pairs =
        |pairs: &[Pair]| Value::from_iter(pairs.iter().map(|it| json!([it.open, it.close])));
    json!({
        "lineComments": found.line_comments,
        "blockComments": pairs(&found.block_comments),
        "docLineComments": found.doc_line_comments,
        "docBlockComments": pairs(&found.doc_block_comments),
        "brackets": pairs(&found.brackets),
        "quotes": pairs(&found.quotes),
    })
}

/// The answer to `derilex/brackets`.
pub fn brackets(
    structure: &mut Structure,
    document: &mut Document,
    position: Position,
    interrupt: &AtomicBool,
) -> Option<Value> {
    if document.grammar().is_none() {
        return Some(Value::Null);
    }
    let offset = document.offset(from_position(position));
    let found = structure.surroundings(document, offset, interrupt)?;
    let sides = |Partners { open, close, .. }| {
        let [open, close] = [open, close].map(|side| side.map(|it| to_range(document, &it)));
        json!({"open": open, "close": close})
    };
    Some(json!({
        "at": found.at.map(sides),
        "next": found.next.map(sides),
        "enclosing": found.enclosing.map(sides),
        "inLiteral": found.in_literal,
    }))
}

pub fn folding_ranges(
    structure: &mut Structure,
    document: &mut Document,
    limit: Option<u32>,
    interrupt: &AtomicBool,
) -> Option<Vec<FoldingRange>> {
    let limit = limit.unwrap_or(MOST_FOLDS).min(MOST_FOLDS);
    let range = |fold: Fold| FoldingRange {
        start_line: fold.first_line as u32,
        end_line: fold.last_line as u32,
        kind: fold.is_comment.then_some(FoldingRangeKind::Comment),
        ..FoldingRange::default()
    };
    Some(structure.folds(document, limit as usize, interrupt)?.into_iter().map(range).collect())
}

pub fn symbols(
    structure: &mut Structure,
    document: &mut Document,
    uri: &Url,
    hierarchical: bool,
    interrupt: &AtomicBool,
) -> Option<DocumentSymbolResponse> {
    let symbols = structure.outline(document, MOST_SYMBOLS, interrupt)?;
    Some(match hierarchical {
        true => DocumentSymbolResponse::Nested(nested(document, &symbols)),
        false => DocumentSymbolResponse::Flat(flat(document, &symbols, uri)),
    })
}

/// The first of `symbols` has the least depth.
#[expect(deprecated, reason = "the field `deprecated` has to be given")]
fn nested(document: &Document, symbols: &[Symbol]) -> Vec<DocumentSymbol> {
    let families = symbols.chunk_by(|_, next| next.depth > symbols[0].depth);
    let parent = |family: &[Symbol]| DocumentSymbol {
        name: family[0].name.clone(),
        kind: kind(&family[0]),
        range: to_range(document, &family[0].range),
        selection_range: to_range(document, &family[0].name_range),
        children: (family.len() > 1).then(|| nested(document, &family[1..])),
        detail: None,
        tags: None,
        deprecated: None,
    };
    families.map(parent).collect()
}

#[expect(deprecated, reason = "the field `deprecated` has to be given")]
fn flat(document: &Document, symbols: &[Symbol], uri: &Url) -> Vec<SymbolInformation> {
    let mut parents = Vec::<String>::new();
    let describe = |symbol: &Symbol| {
        parents.truncate(symbol.depth);
        let container_name = parents.last().cloned();
        parents.push(symbol.name.clone());
        SymbolInformation {
            name: symbol.name.clone(),
            kind: kind(symbol),
            location: Location::new(uri.clone(), to_range(document, &symbol.range)),
            container_name,
            tags: None,
            deprecated: None,
        }
    };
    symbols.iter().map(describe).collect()
}

/// Only kinds from the protocol's first version, which every editor knows.
fn kind(symbol: &Symbol) -> SymbolKind {
    match symbol.token_type {
        "namespace" => SymbolKind::NAMESPACE,
        "class" | "struct" | "type" | "typeParameter" => SymbolKind::CLASS,
        "enum" => SymbolKind::ENUM,
        "interface" => SymbolKind::INTERFACE,
        "function" | "macro" | "decorator" => SymbolKind::FUNCTION,
        "method" => SymbolKind::METHOD,
        "property" | "attribute" => SymbolKind::PROPERTY,
        "constant" | "enumMember" => SymbolKind::CONSTANT,
        "event" | "label" | "tag" => SymbolKind::FIELD,
        "heading" | "string" => SymbolKind::STRING,
        _ => SymbolKind::VARIABLE,
    }
}
