//! The requests, each a few lines that hand its work to a document or to the library.

use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use tokio::runtime::Handle;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::*;
use tower_lsp::{LanguageServer, LspService};

use super::ENCODED;
use crate::lsp::authoring::{self, Context};
use crate::lsp::client::Client;
use crate::lsp::convert::from_position;
use crate::lsp::document::Need;
use crate::lsp::editor::{EXPLAIN_TOKEN, Editor, USE_GRAMMAR};
use crate::lsp::library::Library;
use crate::lsp::session::{Session, Unanswered};
use crate::lsp::uri::Uri;
use crate::lsp::{lifetime, tokens};

/// LSP's `RequestFailed`.
const REQUEST_FAILED: ErrorCode = ErrorCode::ServerError(-32803);

pub struct Methods {
    client: Client,
    runtime: Handle,
    grammars: Vec<PathBuf>,
    session: OnceLock<Session>,
    is_shut_down: AtomicBool,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct GrammarForParams {
    uri: Url,
    language_id: Option<String>,
}

#[derive(Deserialize)]
struct GrammarsParams {
    uri: Option<Url>,
}

#[derive(Deserialize)]
struct UseGrammarArgument {
    uri: Url,
    grammar: Option<String>,
}

#[derive(Deserialize)]
struct ExplainTokenArgument {
    uri: Url,
    position: Position,
}

impl From<Unanswered> for Error {
    fn from(unanswered: Unanswered) -> Self {
        match unanswered {
            Unanswered::Overtaken => Self::content_modified(),
            Unanswered::Panicked => panicked(),
        }
    }
}

pub fn panicked() -> Error {
    error(ErrorCode::InternalError, "derilex failed on this request; its log says where".into())
}

fn error(code: ErrorCode, message: String) -> Error {
    Error { code, message: message.into(), data: None }
}

fn decode<T: DeserializeOwned>(value: Value) -> Result<T> {
    serde_json::from_value(value).map_err(|error| Error::invalid_params(error.to_string()))
}

impl Methods {
    pub fn new(client: Client, runtime: Handle, grammars: Vec<PathBuf>) -> Self {
        Self { client, runtime, grammars, session: OnceLock::new(), is_shut_down: false.into() }
    }

    pub fn into_service(self) -> LspService<Self> {
        let service = LspService::build(|_| self)
            .custom_method("derilex/grammarFor", Self::grammar_for)
            .custom_method("derilex/grammars", Self::grammars);
        #[cfg(debug_assertions)]
        let service = service.custom_method("derilex/panic", Self::panic);
        service.finish().0
    }

    pub fn is_shut_down(&self) -> bool {
        self.is_shut_down.load(Ordering::Relaxed)
    }

    pub fn running_session(&self) -> Option<&Session> {
        self.session.get().filter(|_| !self.is_shut_down())
    }

    fn session(&self) -> &Session {
        self.session.get().expect("tower-lsp calls no method before `initialize`")
    }

    /// The answer goes out through [`ENCODED`], or is null if the document is not open.
    async fn tokens<T>(
        &self,
        document: TextDocumentIdentifier,
        need: Need,
        encode: impl FnOnce(&mut derilex_engine::Document) -> Vec<u8> + Send + 'static,
    ) -> Result<Option<T>> {
        let uri = document.uri.into();
        let json = self.session().ask(&uri, need, |document| encode(&mut document.text)).await?;
        ENCODED.with(|encoded| encoded.set(json));
        Ok(None)
    }

    /// Null in any document that is not a grammar.
    async fn author<T: Send + 'static>(
        &self,
        uri: Url,
        need: Need,
        answer: impl FnOnce(&Context) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let uri = Uri::from(uri);
        if !self.session().is_grammar(&uri) {
            return Ok(None);
        }
        Ok(self
            .session()
            .ask(&uri, need, |document| answer(&document.authoring()?))
            .await?
            .flatten())
    }

    async fn grammar_for(&self, params: GrammarForParams) -> Result<Value> {
        let (uri, language) = (params.uri.into(), params.language_id.unwrap_or_default());
        Ok(self.session().ask_library(move |library| library.grammar_for(&uri, &language)).await?)
    }

    async fn grammars(&self, params: GrammarsParams) -> Result<Value> {
        let uri = params.uri.map(Uri::from);
        Ok(self.session().ask_library(move |library| library.grammars(uri.as_ref())).await?)
    }

    async fn use_grammar(&self, argument: UseGrammarArgument) -> Result<()> {
        let (uri, name) = (argument.uri.into(), argument.grammar.clone());
        let is_known = self.session().ask_library(|library| library.pin(uri, name)).await?;
        let unknown = || format!("no grammar is named `{}`", argument.grammar.unwrap_or_default());
        is_known.then_some(()).ok_or_else(|| Error::invalid_params(unknown()))
    }

    async fn explain_token(&self, argument: ExplainTokenArgument) -> Result<Option<Value>> {
        let (uri, position) = (argument.uri.into(), from_position(argument.position));
        let need = Need::TokensTo(position);
        Ok(self
            .session()
            .ask(&uri, need, move |document| document.explain(position))
            .await?
            .flatten())
    }

    /// For the tests, and in no release build: panics here, or in a document's worker after
    /// taking its tokens away.
    #[cfg(debug_assertions)]
    async fn panic(&self, params: GrammarsParams) -> Result<Option<()>> {
        let uri = params.uri.expect("asked to panic").into();
        let answer = self.session().ask(&uri, Need::Syntax, |document| {
            document.text.set_lexer(None);
            panic!("asked to panic")
        });
        Ok(answer.await?)
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Methods {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let editor = Editor::new(self.client.clone(), &params);
        let result = decode(editor.initialize_result())?;
        let session = Session::start(editor, self.runtime.clone(), &self.grammars, &params)
            .map_err(|cause| error(ErrorCode::InternalError, cause.to_string()))?;
        let _ = self.session.set(session);
        params.process_id.inspect(|&process| lifetime::exit_with(process));
        tracing::info!("derilex {} started", env!("CARGO_PKG_VERSION"));
        Ok(result)
    }

    async fn initialized(&self, _: InitializedParams) {
        self.session().editor.register_features();
        self.session().tell(Library::warn_of_missing_options);
    }

    async fn shutdown(&self) -> Result<()> {
        self.is_shut_down.store(true, Ordering::Relaxed);
        Ok(())
    }

    async fn did_change_configuration(&self, _: DidChangeConfigurationParams) {}

    async fn did_change_watched_files(&self, _: DidChangeWatchedFilesParams) {
        self.session().tell(Library::rescan);
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let [added, removed] = [params.event.added, params.event.removed].map(|folders| {
            folders
                .into_iter()
                .filter_map(|folder| Uri::from(folder.uri).file())
                .collect::<Vec<_>>()
        });
        self.session().tell(move |library| library.change_roots(added, &removed));
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        let argument = params.arguments.into_iter().next().unwrap_or_default();
        match &*params.command {
            USE_GRAMMAR => self.use_grammar(decode(argument)?).await.map(|()| None),
            EXPLAIN_TOKEN => self.explain_token(decode(argument)?).await,
            other => Err(Error::invalid_params(format!("there is no command `{other}`"))),
        }
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.tokens(params.text_document, Need::AllTokens, tokens::full).await
    }

    async fn semantic_tokens_full_delta(
        &self,
        params: SemanticTokensDeltaParams,
    ) -> Result<Option<SemanticTokensFullDeltaResult>> {
        let id = params.previous_result_id;
        self.tokens(params.text_document, Need::AllTokens, move |text| tokens::delta(text, &id))
            .await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        let [a, b] = [params.range.start, params.range.end].map(from_position);
        let range = a.min(b)..a.max(b);
        let need = Need::TokensTo(range.end);
        self.tokens(params.text_document, need, |text| tokens::range(text, range)).await
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.author(params.text_document.uri, Need::Syntax, authoring::outline).await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.author(params.text_document.uri, Need::Syntax, authoring::folding).await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        let at = params.text_document_position_params;
        let answer = move |context: &Context| authoring::definition(context, at.position);
        self.author(at.text_document.uri, Need::Syntax, answer).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let (at, with_declaration) =
            (params.text_document_position, params.context.include_declaration);
        let answer =
            move |context: &Context| authoring::references(context, at.position, with_declaration);
        self.author(at.text_document.uri, Need::Syntax, answer).await
    }

    async fn prepare_rename(
        &self,
        at: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        let answer = move |context: &Context| Some(authoring::prepare_rename(context, at.position));
        let range = self.author(at.text_document.uri, Need::Syntax, answer).await?;
        range.transpose().map_err(|reason| error(REQUEST_FAILED, reason.to_string()))
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let (at, name) = (params.text_document_position, params.new_name);
        let answer = move |context: &Context| Some(authoring::rename(context, at.position, &name));
        let edit = self.author(at.text_document.uri, Need::Syntax, answer).await?;
        edit.transpose().map_err(|reason| error(REQUEST_FAILED, reason.to_string()))
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let at = params.text_document_position;
        let answer = move |context: &Context| authoring::completion(context, at.position);
        self.author(at.text_document.uri, Need::Syntax, answer).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let at = params.text_document_position_params;
        let answer = move |context: &Context| authoring::hover(context, at.position);
        self.author(at.text_document.uri, Need::Syntax, answer).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let uri = params.text_document.uri.clone();
        let answer = move |context: &Context| authoring::code_actions(context, &params);
        self.author(uri, Need::Verdicts, answer).await
    }
}
