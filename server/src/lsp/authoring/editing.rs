//! Completion and quick fixes.

use derilex_engine::ItemKind;

use super::Context;
use crate::lsp::lsp_types::*;

pub fn completion(context: &Context, at: Position) -> Option<CompletionResponse> {
    let completions = context.file.completions(context.offset(at));
    let items = completions.into_iter().enumerate().map(|(rank, completion)| CompletionItem {
        kind: Some(completion_kind(completion.kind)),
        detail: Some(completion.detail).filter(|detail| !detail.is_empty()),
        sort_text: Some(format!("{rank:07}")),
        text_edit: Some(
            TextEdit::new(context.range(&completion.range), completion.text.clone()).into(),
        ),
        label: completion.text,
        ..Default::default()
    });
    Some(CompletionResponse::Array(items.collect()))
}

/// Only kinds from the protocol's first version, which every editor knows.
fn completion_kind(kind: ItemKind) -> CompletionItemKind {
    match kind {
        ItemKind::Let | ItemKind::Parameter => CompletionItemKind::VARIABLE,
        ItemKind::Mode => CompletionItemKind::MODULE,
        ItemKind::TokenType => CompletionItemKind::CLASS,
        ItemKind::Modifier => CompletionItemKind::PROPERTY,
        ItemKind::Keyword => CompletionItemKind::KEYWORD,
        _ => CompletionItemKind::FIELD,
    }
}

/// The fixes of the diagnostics that the range touches, and of those that the editor names.
pub fn code_actions(context: &Context, params: &CodeActionParams) -> Option<CodeActionResponse> {
    let capabilities = &context.editor().capabilities;
    let CodeActionContext { only, diagnostics: named, .. } = &params.context;
    let covers_fixes = |kind: &CodeActionKind| matches!(kind.as_str(), "" | "quickfix");
    if !capabilities.has_action_literals
        || only.as_ref().is_some_and(|kinds| !kinds.iter().any(covers_fixes))
    {
        return None;
    }
    let mut actions = vec![];
    for diagnostic in &context.parsed.diagnostics {
        let published = context.converter.diagnostic(diagnostic);
        let Range { start, end } = published.range;
        let is_touched = start <= params.range.end && params.range.start <= end;
        let is_named =
            named.iter().any(|it| (it.range, &it.code) == (published.range, &published.code));
        if !is_touched && !is_named {
            continue;
        }
        actions.extend(diagnostic.fixes.iter().enumerate().map(|(rank, fix)| {
            CodeActionOrCommand::CodeAction(CodeAction {
                title: fix.title.clone(),
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![published.clone()]),
                edit: Some(context.workspace_edit(&fix.edits)),
                is_preferred: capabilities.has_preferred_actions.then_some(rank == 0),
                ..Default::default()
            })
        }));
    }
    Some(actions)
}
