//! The requests whose answers grow with the document. Each is [encoded](super::encoded) on the
//! document's own thread.

use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use super::encoded::{answer_with, encode};
use super::methods::Methods;
use crate::discovery::paths::has_grammar_extension;
use crate::lsp::buffer::Buffer;
use crate::lsp::convert::from_position;
use crate::lsp::uri::Uri;
use crate::lsp::worker::{Priority, Question};
use crate::lsp::{authoring, structure, tokens};

impl Methods {
    pub(super) async fn all_tokens(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.ask(params.text_document, Priority::Whole, |document, _, interrupt| {
            let text = &mut document.buffer.text;
            text.lex(interrupt).then(|| tokens::full(text))
        })
        .await
    }

    pub(super) async fn token_edits(
        &self,
        params: SemanticTokensDeltaParams,
    ) -> Result<Option<SemanticTokensFullDeltaResult>> {
        self.ask(params.text_document, Priority::Whole, move |document, _, interrupt| {
            let text = &mut document.buffer.text;
            text.lex(interrupt).then(|| tokens::delta(text, &params.previous_result_id))
        })
        .await
    }

    pub(super) async fn tokens_in_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        let [a, b] = [params.range.start, params.range.end].map(from_position);
        let (start, end) = (a.min(b), a.max(b));
        self.ask(params.text_document, Priority::Part, move |document, _, interrupt| {
            let text = &mut document.buffer.text;
            text.lex_to(end, interrupt).then(|| tokens::range(text, start..end))
        })
        .await
    }

    pub(super) async fn folds(
        &self,
        params: FoldingRangeParams,
    ) -> Result<Option<Vec<FoldingRange>>> {
        if self.is_only_for_grammars(&params.text_document) {
            return self.author(params.text_document.uri, authoring::folding).await;
        }
        self.ask(params.text_document, Priority::Background, |document, now, interrupt| {
            if let Some(grammar) = document.authoring(now) {
                return encode(&authoring::folding(&grammar), interrupt);
            }
            let Buffer { structure: index, text, .. } = &mut document.buffer;
            let limit = document.editor.capabilities.fold_limit;
            encode(&structure::folding_ranges(index, text, limit, interrupt)?, interrupt)
        })
        .await
    }

    pub(super) async fn outline(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        if self.is_only_for_grammars(&params.text_document) {
            return self.author(params.text_document.uri, authoring::outline).await;
        }
        self.ask(params.text_document, Priority::Background, |document, now, interrupt| {
            if let Some(grammar) = document.authoring(now) {
                return encode(&authoring::outline(&grammar), interrupt);
            }
            let Buffer { structure: index, text, .. } = &mut document.buffer;
            let (url, nests) = (document.uri.url(), document.editor.capabilities.nests_symbols);
            encode(&structure::symbols(index, text, url, nests, interrupt)?, interrupt)
        })
        .await
    }

    /// Whether folds and an outline can come only from a grammar's syntax tree. Those are quick, so
    /// they do not give way to edits as the structure of other documents does.
    fn is_only_for_grammars(&self, document: &TextDocumentIdentifier) -> bool {
        !self.session().editor.capabilities.wants_structure
            || has_grammar_extension(&Uri::from(document.uri.clone()).path())
    }

    /// The result is null if the document is not open.
    async fn ask<T>(
        &self,
        document: TextDocumentIdentifier,
        priority: Priority,
        question: impl Question<Vec<u8>>,
    ) -> Result<Option<T>> {
        let json = self.session().ask(&document.uri.into(), priority, question).await?;
        Ok(answer_with(json))
    }
}
