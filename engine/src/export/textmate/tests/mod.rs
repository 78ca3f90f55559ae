mod constructs;
mod random;
mod scopes;

use std::sync::Arc;

use super::causes::Cause;
use super::output::{Built, build, of_style};
use super::witness::{Model, has_stray_empty_line};
use super::{Reader, TextMate, differences, document};
use crate::export::Warning;
use crate::export::guests::Guests;
use crate::export::tests::engines::{Engine, ask};
use crate::export::tests::{colours, exporter};
use crate::properties::{Grammars, Verdict, expect_equal};
use crate::{Grammar, Style};

struct Exported {
    grammars: Arc<Grammars>,
    built: Built,
    /// Its warnings are those of the search for witnesses.
    result: TextMate,
    oversized: Vec<Warning>,
}

/// The innermost scope of each character but CR and LF, without the language's name.
type Scopes = Vec<Option<&'static str>>;

fn scopes(colours: impl IntoIterator<Item = Option<Style>>) -> Scopes {
    colours.into_iter().map(|colour| colour.map(of_style)).collect()
}

impl Exported {
    fn new(grammars: Arc<Grammars>) -> Option<Self> {
        let (exporter, mut exported) = (exporter(&grammars), Self::unsearched(grammars)?);
        exported.result.warnings =
            differences(&exporter.grammar, &exporter.guests, &exported.built, Reader::Shiki);
        Some(exported)
    }

    /// Without the search for witnesses, which is most of the work.
    fn unsearched(grammars: Arc<Grammars>) -> Option<Self> {
        Self::built_by(grammars, build)
    }

    fn built_by(
        grammars: Arc<Grammars>,
        build: fn(&Arc<Grammar>, &Guests) -> Option<Built>,
    ) -> Option<Self> {
        let exporter = exporter(&grammars);
        let built = build(&exporter.grammar, &exporter.guests)?;
        let (json, oversized) = document(&exporter.grammar, &built);
        Some(Self {
            grammars,
            built,
            oversized,
            result: TextMate { json, warnings: vec![], embedded: [].into() },
        })
    }

    fn causes(&self) -> Vec<Cause> {
        let messages = || self.result.warnings.iter().map(|warning| &warning.diagnostic.message);
        let is_named = |cause: &Cause| messages().any(|it| it.starts_with(cause.explanation().0));
        Cause::ALL.into_iter().filter(is_named).collect()
    }

    fn witnesses(&self) -> Vec<String> {
        self.result.warnings.iter().map(|it| it.diagnostic.witness.clone().unwrap()).collect()
    }

    fn right(&self, text: &str) -> Scopes {
        scopes(colours(&self.grammars, text))
    }

    /// What the model gives, and how much of that lies before a token that is left open.
    fn modelled(&self, text: &str, reader: Reader) -> (Scopes, usize) {
        let chars = Vec::from_iter(text.chars());
        let colouring = Model::new(&self.built.rules, u64::MAX).colour(&chars, reader).unwrap();
        let kept = || (0..chars.len()).filter(|&at| !matches!(chars[at], '\r' | '\n'));
        let closed = kept().filter(|&at| colouring.unfinished.is_none_or(|open| at < open)).count();
        (scopes(kept().map(|at| colouring.colours[at])), closed)
    }

    fn agrees(&self, text: &str) -> Verdict {
        self.agrees_in(Reader::VsCode, text)?;
        self.agrees_in_shiki(text)
    }

    /// Where the search would have warned of it.
    fn agrees_in_shiki(&self, text: &str) -> Verdict {
        let is_exempt = has_stray_empty_line(&Vec::from_iter(text.chars().filter(|&c| c != '\r')));
        if is_exempt { Ok(()) } else { self.agrees_in(Reader::Shiki, text) }
    }

    fn agrees_in(&self, reader: Reader, text: &str) -> Verdict {
        let (got, closed) = self.modelled(text, reader);
        let closed = closed.min(self.modelled(text, Reader::VsCode).1);
        let case = format!("{}on {text:?}\n{}", self.grammars, self.result.json);
        expect_equal(&case, &got[..closed], &self.right(text)[..closed])
    }

    /// The real engines give the colours of the model, and PCRE takes each regex unless there is a
    /// warning of its size.
    fn is_modelled_truly(&self, texts: &[String]) -> Verdict {
        let json = self.result.json.to_string();
        let in_case = |fault| format!("{}{json}\n{fault}", self.grammars);
        let style = |name: &String| {
            let is_it = |scope: &str| scope.rsplit(' ').next() == Some(name);
            self.built.rules.scopes.iter().find(|it| is_it(&it.name)).and_then(|scope| scope.style)
        };
        if self.oversized.is_empty() {
            ask(Engine::Pcre, &json, &[]).map_err(in_case)?;
        }
        for (engine, reader) in [
            (Engine::Oniguruma, Reader::VsCode),
            (Engine::ShikiOniguruma, Reader::Shiki),
            (Engine::JavaScript, Reader::Shiki),
        ] {
            for (text, names) in texts.iter().zip(ask(engine, &json, texts).map_err(in_case)?) {
                let what = format!("{engine:?} on {text:?}");
                expect_equal(&what, scopes(names.iter().map(style)), self.modelled(text, reader).0)
                    .map_err(in_case)?;
            }
        }
        Ok(())
    }
}
