//! The requests, each a few lines that hand its work to a document or to the library.

use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::Deserialize;
use serde_json::{Value, json};
use tokio::runtime::Handle;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;
use tower_lsp::{LanguageServer, LspService};

use super::errors::{self, decode};
use crate::discovery;
use crate::lsp::authoring::{self, Context};
use crate::lsp::buffer::Buffer;
use crate::lsp::capabilities::{Capabilities, EXPLAIN_TOKEN, USE_GRAMMAR};
use crate::lsp::client::Client;
use crate::lsp::convert::from_position;
use crate::lsp::editor::Editor;
use crate::lsp::library::{self, Message, Topic};
use crate::lsp::plugins::{self, GrammarForParams, HighlightParams};
use crate::lsp::session::Session;
use crate::lsp::settings::{Pin, Settings};
use crate::lsp::uri::Uri;
use crate::lsp::worker::Priority;
use crate::lsp::{lifetime, structure};

pub struct Methods {
    client: Client,
    runtime: Handle,
    grammars: Vec<PathBuf>,
    session: OnceLock<Session>,
    is_shut_down: AtomicBool,
}

#[derive(Deserialize)]
struct UriParams {
    uri: Option<Uri>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct DocumentParams {
    text_document: TextDocumentIdentifier,
}

#[derive(Deserialize)]
struct UseGrammarArgument {
    uri: Uri,
    /// A name, `false` for no grammar, or null to unpin.
    #[serde(default)]
    grammar: Value,
}

#[derive(Deserialize)]
struct ExplainTokenArgument {
    uri: Uri,
    position: Position,
}

impl Methods {
    pub fn new(client: Client, runtime: Handle, grammars: Vec<PathBuf>) -> Self {
        Self { client, runtime, grammars, session: OnceLock::new(), is_shut_down: false.into() }
    }

    pub fn into_service(self) -> LspService<Self> {
        let service = LspService::build(|_| self)
            .custom_method("derilex/grammarFor", Self::grammar_for)
            .custom_method("derilex/grammars", Self::grammars)
            .custom_method("derilex/highlight", Self::highlight)
            .custom_method("derilex/conventions", Self::conventions)
            .custom_method("derilex/brackets", Self::brackets)
            .custom_method("derilex/configure", Self::configure)
            .custom_method("workspace/textDocumentContent", Self::bundled_source);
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

    pub(super) fn session(&self) -> &Session {
        self.session.get().expect("tower-lsp calls no method before `initialize`")
    }

    /// Null in any document that is not a grammar.
    pub(super) async fn author<T: Send + 'static>(
        &self,
        uri: Url,
        answer: impl Fn(&Context) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let uri = Uri::from(uri);
        if !self.session().may_be_grammar(&uri) {
            return Ok(None);
        }
        let answer = self.session().ask(&uri, Priority::Part, move |document, snapshot, _| {
            Some(document.authoring(snapshot).and_then(|context| answer(&context)))
        });
        Ok(answer.await?.flatten())
    }

    /// Like [`Self::author`], for an answer with places in files that may not be open. The library is
    /// told to `reread` those first, since a change to one may not have been noticed yet.
    async fn author_across_files<T: Send + 'static>(
        &self,
        uri: Url,
        reread: Message,
        answer: impl Fn(&Context) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        if self.session().may_be_grammar(&uri.clone().into()) {
            self.session().tell(reread);
        }
        self.author(uri, answer).await
    }

    async fn grammar_for(&self, params: GrammarForParams) -> Result<Option<Value>> {
        let Some(uri) = Uri::parse(&params.uri) else { return Ok(None) };
        let answer =
            self.session().ask_library(Some(uri.clone()), Topic::Grammars, move |now, editor| {
                plugins::grammar_for(&uri, params, now, editor)
            });
        Ok(answer.await?)
    }

    async fn grammars(&self, UriParams { uri }: UriParams) -> Result<Value> {
        let answer = self.session().ask_library(uri.clone(), Topic::Grammars, move |now, _| {
            plugins::grammars(uri.as_ref(), now)
        });
        Ok(answer.await?)
    }

    async fn highlight(&self, params: HighlightParams) -> Result<Option<Value>> {
        let answer = self.session().ask_library(
            params.uri.clone(),
            Topic::Highlights,
            move |now, editor| plugins::highlight(&params, now, editor),
        );
        Ok(answer.await?)
    }

    /// Worked out on a copy with no text, so that the document's colours do not wait for it.
    async fn conventions(&self, params: DocumentParams) -> Result<Value> {
        let (session, uri) = (self.session(), params.text_document.uri.into());
        let lexer = session
            .ask(&uri, Priority::Part, |document, _, _| Some(document.buffer.lexer().cloned()));
        let mut copy = Buffer::new(session.editor.capabilities.encoding);
        copy.set_lexer(lexer.await?.flatten());
        Ok(session.on_pool(move || structure::conventions(&copy.text)).await?)
    }

    async fn brackets(&self, at: TextDocumentPositionParams) -> Result<Option<Value>> {
        let uri = at.text_document.uri.into();
        let answer = self.session().ask(&uri, Priority::Background, move |document, _, stop| {
            let Buffer { structure: index, text, .. } = &mut document.buffer;
            structure::brackets(index, text, at.position, stop)
        });
        Ok(answer.await?)
    }

    async fn configure(&self, fields: Value) {
        self.session().tell(Message::Configured(fields));
    }

    async fn bundled_source(&self, UriParams { uri }: UriParams) -> Result<Value> {
        let bundled = uri.as_ref().and_then(Uri::bundled_name).and_then(discovery::bundled);
        let bundled = bundled.ok_or(Error::invalid_params("this is no bundled grammar's URI"))?;
        Ok(json!({"text": bundled.text.content.as_str()}))
    }

    async fn use_grammar(
        &self,
        UseGrammarArgument { uri, grammar }: UseGrammarArgument,
    ) -> Result<()> {
        let pin = match &grammar {
            Value::Null => None,
            Value::Bool(false) => Some(Pin::NoGrammar),
            name => Some(Pin::Grammar(decode(name.clone())?)),
        };
        let unknown = format!("no grammar is named `{}`", grammar.as_str().unwrap_or_default());
        self.session().pin(uri, pin).await?.then_some(()).ok_or(Error::invalid_params(unknown))
    }

    async fn explain_token(&self, argument: ExplainTokenArgument) -> Result<Option<Value>> {
        let at = from_position(argument.position);
        let answer =
            self.session().ask(&argument.uri, Priority::Part, move |document, now, stop| {
                document.buffer.text.lex_to(at, stop).then(|| document.explain(at, now))
            });
        Ok(answer.await?.flatten())
    }

    /// For the tests, and in no release build: panics here, or in a document's worker after
    /// taking its tokens away.
    #[cfg(debug_assertions)]
    async fn panic(&self, params: UriParams) -> Result<Option<()>> {
        let uri = params.uri.expect("asked to panic");
        let answer = self.session().ask(&uri, Priority::Part, |document, _, _| {
            document.buffer.text.set_lexer(None);
            panic!("asked to panic")
        });
        Ok(answer.await?)
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Methods {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let editor =
            Editor { client: self.client.clone(), capabilities: Capabilities::new(&params) };
        let result = decode(editor.capabilities.initialize_result())?;
        let settings = Settings::new(&self.grammars, &params);
        let session = Session::start(editor, settings, self.runtime.clone());
        let _ = self.session.set(session.map_err(errors::internal)?);
        params.process_id.inspect(|&process| lifetime::exit_with(process));
        tracing::info!("derilex {} started", env!("CARGO_PKG_VERSION"));
        Ok(result)
    }

    async fn initialized(&self, _: InitializedParams) {
        self.session().editor.register_features(!library::has_own_watches());
        self.session().tell(Message::Initialized);
    }

    async fn shutdown(&self) -> Result<()> {
        self.is_shut_down.store(true, Ordering::Relaxed);
        Ok(())
    }

    async fn did_change_configuration(&self, _: DidChangeConfigurationParams) {}

    async fn did_change_watched_files(&self, _: DidChangeWatchedFilesParams) {
        self.session().tell(Message::FilesSaved);
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let [added, removed] = [params.event.added, params.event.removed].map(|folders| {
            folders
                .into_iter()
                .filter_map(|folder| Uri::from(folder.uri).file())
                .collect::<Vec<_>>()
        });
        self.session().tell(Message::RootsChanged { added, removed });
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
        self.all_tokens(params).await
    }

    async fn semantic_tokens_full_delta(
        &self,
        params: SemanticTokensDeltaParams,
    ) -> Result<Option<SemanticTokensFullDeltaResult>> {
        self.token_edits(params).await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        self.tokens_in_range(params).await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.folds(params).await
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.outline(params).await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        let at = params.text_document_position_params;
        let answer = move |context: &Context| authoring::definition(context, at.position);
        self.author_across_files(at.text_document.uri, Message::FilesSaved, answer).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let (at, with_declaration) =
            (params.text_document_position, params.context.include_declaration);
        let answer =
            move |context: &Context| authoring::references(context, at.position, with_declaration);
        self.author_across_files(at.text_document.uri, Message::AllGrammarsNeeded, answer).await
    }

    async fn prepare_rename(
        &self,
        at: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        let answer = move |context: &Context| Some(authoring::prepare_rename(context, at.position));
        let range = self.author(at.text_document.uri, answer).await?;
        range.transpose().map_err(errors::failed)
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let (at, name) = (params.text_document_position, params.new_name);
        let answer = move |context: &Context| Some(authoring::rename(context, at.position, &name));
        let edit = self
            .author_across_files(at.text_document.uri, Message::AllGrammarsNeeded, answer)
            .await?;
        edit.transpose().map_err(errors::failed)
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let at = params.text_document_position;
        let answer = move |context: &Context| authoring::completion(context, at.position);
        self.author(at.text_document.uri, answer).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let at = params.text_document_position_params;
        let answer = move |context: &Context| authoring::hover(context, at.position);
        self.author(at.text_document.uri, answer).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let uri = Uri::from(params.text_document.uri.clone());
        if !self.session().may_be_grammar(&uri) {
            return Ok(None);
        }
        // Most fixes belong to the analysis's verdicts, so those are needed first.
        let answer = self.session().ask(&uri, Priority::Whole, move |document, snapshot, stop| {
            let is_checked = document.parse(snapshot).is_none_or(|parsed| parsed.check(stop));
            is_checked.then(|| authoring::code_actions(&document.authoring(snapshot)?, &params))
        });
        Ok(answer.await?.flatten())
    }
}
