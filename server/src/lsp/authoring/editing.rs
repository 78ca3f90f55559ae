//! Completion and quick fixes.

use std::collections::HashSet;

use derilex_engine::ItemKind;

use super::Context;
use crate::discovery::Claim;
use crate::lsp::lsp_types::*;

pub fn completion(context: &Context, at: Position) -> Option<CompletionResponse> {
    let offset = context.offset(at);
    if let Some(name) = context.file.grammar_name_range(offset) {
        return Some(CompletionResponse::Array(grammar_names(context, context.range(&name))));
    }
    let completions = context.file.completions(offset);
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

/// What can follow `use`, the nearest first. Each replaces `range`.
fn grammar_names(context: &Context, range: Range) -> Vec<CompletionItem> {
    let mut seen = HashSet::new();
    let usable = context.snapshot.catalog.usable(&context.parsed.build.text.home);
    let usable = usable.filter(|claim| seen.insert(claim.header().name().to_owned()));
    let item = |(rank, claim): (usize, Claim)| CompletionItem {
        label: claim.header().name().into(),
        kind: Some(completion_kind(ItemKind::Grammar)),
        detail: Some(claim.text.home.id()),
        sort_text: Some(format!("{rank:07}")),
        text_edit: Some(TextEdit::new(range, claim.header().name().into()).into()),
        ..Default::default()
    };
    usable.enumerate().map(item).collect()
}

/// Only kinds from the protocol's first version, which every editor knows.
fn completion_kind(kind: ItemKind) -> CompletionItemKind {
    match kind {
        ItemKind::Let | ItemKind::Parameter => CompletionItemKind::VARIABLE,
        ItemKind::Mode | ItemKind::Grammar => CompletionItemKind::MODULE,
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
