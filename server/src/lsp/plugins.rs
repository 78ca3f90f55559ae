//! The answers to what editor plugins ask about files that need not be open. Each is worked out
//! from a snapshot, on a thread of the pool.

use derilex_engine::Document;
use serde::Deserialize;
use serde_json::{Value, json};

use super::editor::{Editor, without_links};
use super::snapshot::Snapshot;
use super::uri::Uri;
use crate::discovery::{Candidate, Claim, Origin};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct GrammarForParams {
    /// Not yet parsed: what is no URI has no grammar, and that is no error.
    pub uri: String,
    language_id: Option<String>,
    first_line: Option<String>,
}

#[derive(Deserialize)]
pub struct HighlightParams {
    pub uri: Option<Uri>,
    language: String,
    text: String,
}

/// The answer to `derilex/grammars`.
pub fn grammars(uri: Option<&Uri>, snapshot: &Snapshot) -> Value {
    let mut claims = snapshot.scope(uri).claims();
    claims.dedup_by(|a, b| a.text.home == b.text.home);
    claims.iter().map(Claim::to_json).collect()
}

/// The answer to `derilex/grammarFor`.
pub fn grammar_for(
    uri: &Uri,
    params: GrammarForParams,
    snapshot: &Snapshot,
    editor: &Editor,
) -> Option<Value> {
    let (scope, language) = (snapshot.scope(Some(uri)), params.language_id.unwrap_or_default());
    let choice =
        snapshot.choose(&scope, uri, &language, || params.first_line.unwrap_or_default())?;
    let mut answer = fields(&choice.claim, &["name", "source", "path"]);
    answer["chosen"] = choice.is_pinned.into();
    if let Some(error) = error(&choice.claim.candidate, snapshot, editor) {
        answer["error"] = error;
    }
    Some(answer)
}

/// The first error of a broken grammar, or of the grammar that it uses and that breaks it.
pub fn error(candidate: &Candidate, snapshot: &Snapshot, editor: &Editor) -> Option<Value> {
    // A bundled grammar works, and is not to be compiled just to see that.
    let build = (candidate.origin != Origin::Bundled).then(|| snapshot.catalog.build(candidate));
    let cause = snapshot.catalog.cause_of_errors(&build.filter(|one| one.grammar().is_none())?);
    let first = cause.errors().next()?;
    Some(json!({
        "message": without_links(&first.message),
        "location": snapshot.locations(&cause.text, std::slice::from_ref(&first.range), editor).first(),
        "stale": snapshot.catalog.working_build(candidate).is_some(),
    }))
}

/// The answer to `derilex/highlight`.
pub fn highlight(params: &HighlightParams, snapshot: &Snapshot, editor: &Editor) -> Option<Value> {
    let scope = snapshot.scope(params.uri.as_ref());
    let claim = scope.tagged(&params.language)?;
    let scoped = snapshot.lexers.get(&scope.catalog.working_build(&claim.candidate)?, &scope)?;
    let mut document = Document::new(&params.text, editor.capabilities.encoding).ok()?;
    document.set_lexer(Some(scoped.lexer.clone()));
    let mut data = Vec::new();
    document.full(|integers| data.extend_from_slice(integers));
    let mut answer = fields(&claim, &["name", "source", "languages"]);
    answer["data"] = data.into();
    Some(answer)
}

fn fields(claim: &Claim, names: &[&str]) -> Value {
    let mut all = claim.to_json();
    names.iter().map(|&name| (name, all[name].take())).collect()
}
