//! Outline, folding and hover.

use derilex_engine::{ItemKind, OutlineItem, describe};

use super::Context;
use crate::lsp::lsp_types::*;

pub fn outline(context: &Context) -> Option<DocumentSymbolResponse> {
    let items = context.file.outline();
    if context.editor().capabilities.nests_symbols {
        return Some(DocumentSymbolResponse::Nested(nested(context, items)));
    }
    let mut symbols = vec![];
    for item in &items {
        symbols.push(flat(context, item, None));
        symbols.extend(item.children.iter().map(|child| flat(context, child, Some(&item.name))));
    }
    Some(DocumentSymbolResponse::Flat(symbols))
}

#[expect(deprecated, reason = "the field `deprecated` has to be given")]
fn nested(context: &Context, items: Vec<OutlineItem>) -> Vec<DocumentSymbol> {
    let symbol = |item: OutlineItem| DocumentSymbol {
        kind: symbol_kind(item.kind),
        range: context.range(&item.range),
        selection_range: context.range(&item.name_range),
        name: item.name,
        detail: Some(item.detail).filter(|detail| !detail.is_empty()),
        children: Some(nested(context, item.children)).filter(|children| !children.is_empty()),
        tags: None,
        deprecated: None,
    };
    items.into_iter().map(symbol).collect()
}

#[expect(deprecated, reason = "the field `deprecated` has to be given")]
fn flat(context: &Context, item: &OutlineItem, container: Option<&String>) -> SymbolInformation {
    SymbolInformation {
        name: item.name.clone(),
        kind: symbol_kind(item.kind),
        location: context.location(&item.range),
        container_name: container.cloned(),
        tags: None,
        deprecated: None,
    }
}

/// Only kinds from the protocol's first version, which every editor knows.
fn symbol_kind(kind: ItemKind) -> SymbolKind {
    match kind {
        ItemKind::Let => SymbolKind::CONSTANT,
        ItemKind::Mode => SymbolKind::MODULE,
        ItemKind::Grammar => SymbolKind::PACKAGE,
        ItemKind::Test => SymbolKind::STRING,
        _ => SymbolKind::FIELD,
    }
}

/// Whole lines, which suits the editors that fold only those too.
pub fn folding(context: &Context) -> Option<Vec<FoldingRange>> {
    let limit = context.editor().capabilities.fold_limit;
    let folds = context.file.folds().into_iter().take(limit.map_or(usize::MAX, |n| n as usize));
    let ranges = folds.map(|fold| {
        let Range { start, end } = context.range(&fold.range);
        let kind = fold.is_comment.then_some(FoldingRangeKind::Comment);
        FoldingRange { start_line: start.line, end_line: end.line, kind, ..Default::default() }
    });
    Some(ranges.collect())
}

pub fn hover(context: &Context, at: Position) -> Option<Hover> {
    let (range, value) = describe(context.file, context.offset(at))?;
    let contents = match context.editor().capabilities.hover_kind.clone() {
        Some(kind) => HoverContents::Markup(MarkupContent { kind, value }),
        // The protocol says that a plain string is Markdown.
        None => HoverContents::Scalar(MarkedString::String(value)),
    };
    Some(Hover { contents, range: Some(context.range(&range)) })
}
