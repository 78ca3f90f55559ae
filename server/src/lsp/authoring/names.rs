//! Definitions, references and renaming. A `let` or a mode is followed into the grammar that
//! defines it, and into every grammar that the library knows and that may use it.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use derilex_engine::{Edit, SharedName};

use super::Context;
use crate::discovery::{Build, Home, Text};
use crate::lsp::lsp_types::*;

type Span = std::ops::Range<usize>;

pub fn definition(context: &Context, at: Position) -> Option<GotoDefinitionResponse> {
    let build = &context.parsed.build;
    let found = context.file.definition_locations(context.offset(at)).into_iter();
    let locations = found.flat_map(|found| {
        let text = found.grammar.map_or(Some(&build.text), |id| build.text_with_id(&id));
        text.map(|text| locate(context, text, &[found.range])).unwrap_or_default()
    });
    not_empty(locations.collect()).map(Into::into)
}

pub fn references(
    context: &Context,
    at: Position,
    with_declaration: bool,
) -> Option<Vec<Location>> {
    let offset = context.offset(at);
    let Some(name) = context.file.shared_name(offset) else {
        let spans = context.file.references(offset, with_declaration);
        return not_empty(locate(context, &context.parsed.build.text, &spans));
    };
    let in_build = |build: Arc<Build>| {
        let spans = build.file().map(|file| file.references_to(&name, with_declaration));
        locate(context, &build.text, &spans.unwrap_or_default())
    };
    not_empty(builds_that_may_have(context, &name).into_iter().flat_map(in_build).collect())
}

/// The error is the reason why the name cannot be changed.
pub fn prepare_rename(context: &Context, at: Position) -> Result<PrepareRenameResponse, String> {
    let offset = context.offset(at);
    let span = context.file.rename_range(offset).map_err(|reason| reason.to_string())?;
    changeable_name(context, offset)?;
    Ok(PrepareRenameResponse::Range(context.range(&span)))
}

/// The error is the reason why the name cannot be changed.
pub fn rename(context: &Context, at: Position, new_name: &str) -> Result<WorkspaceEdit, String> {
    let offset = context.offset(at);
    let Some(name) = changeable_name(context, offset)? else {
        let edits = context.file.rename(offset, new_name).map_err(|reason| reason.to_string())?;
        return Ok(context.workspace_edit(&edits));
    };
    let mut changes = HashMap::new();
    for build in builds_that_may_have(context, &name) {
        let Some(file) = build.file() else { continue };
        let edits = file.rename_shared(&name, new_name).map_err(|reason| {
            let is_elsewhere = build.text.home != context.parsed.build.text.home;
            let place = is_elsewhere.then(|| format!(" (in {})", build.text.home.id()));
            format!("{reason}{}", place.unwrap_or_default())
        })?;
        let spans = Vec::from_iter(edits.iter().map(|edit| edit.range.clone()));
        for (at, Edit { text, .. }) in locate(context, &build.text, &spans).into_iter().zip(edits) {
            changes.entry(at.uri).or_insert_with(Vec::new).push(TextEdit::new(at.range, text));
        }
    }
    Ok(WorkspaceEdit::new(changes))
}

/// `None` for a name that no other grammar can have.
fn changeable_name(context: &Context, offset: usize) -> Result<Option<SharedName>, String> {
    let name = context.file.shared_name(offset);
    let build = &context.parsed.build;
    let definer = name.as_ref().and_then(|name| build.text_with_id(name.grammar()));
    match definer.unwrap_or(&build.text).home {
        Home::Bundled(grammar) => Err(format!("this name is in the bundled grammar `{grammar}`")),
        Home::File { .. } => Ok(name),
    }
}

/// This document's build, and then those of the other files that define `name` or use a grammar.
fn builds_that_may_have(context: &Context, name: &SharedName) -> Vec<Arc<Build>> {
    let (own, snapshot) = (&context.parsed.build, context.snapshot);
    // An unsaved or old copy of a grammar is not what the others use.
    let is_copy = context.converter.uri.file().is_none() && own.text.home.path().is_some();
    if is_copy && name.grammar() == own.text.home.id() {
        return vec![own.clone()];
    }
    let mut others = snapshot.catalog.candidates(&Vec::from_iter(snapshot.listed.keys().cloned()));
    others.sort_by_cached_key(|one| {
        (one.text.home.id(), one.text.home.path().map(ToOwned::to_owned))
    });
    let mut seen = HashSet::from([own.text.home.id()]);
    let is_bundled_name =
        own.text_with_id(name.grammar()).is_some_and(|it| it.home.path().is_none());
    others.retain(|one| {
        let (text, id) = (&one.text, one.text.home.id());
        // A bundled grammar uses only other bundled ones.
        let may_use_it = text.may_use_others() && (text.home.path().is_some() || is_bundled_name);
        (id == name.grammar() || may_use_it) && seen.insert(id)
    });
    let builds = others.iter().map(|other| snapshot.catalog.build(other));
    std::iter::once(own.clone()).chain(builds).collect()
}

fn locate(context: &Context, text: &Arc<Text>, spans: &[Span]) -> Vec<Location> {
    if Arc::ptr_eq(text, &context.parsed.build.text) {
        spans.iter().map(|span| context.location(span)).collect()
    } else {
        context.snapshot.locations(text, spans, context.editor())
    }
}

fn not_empty(locations: Vec<Location>) -> Option<Vec<Location>> {
    Some(locations).filter(|all| !all.is_empty())
}
