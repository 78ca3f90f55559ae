//! The other grammars that one includes.

use rustc_hash::FxHashMap;

use crate::import::TextMateGrammar;

/// Grammars that are asked for.
const GRAMMARS: usize = 256;

type Finder<'a, T> = Option<Box<dyn FnMut(&str) -> Option<T> + 'a>>;

/// Finds other grammars, asking for each once.
#[derive(Default)]
pub struct Included<'a> {
    pub find_textmate: Finder<'a, TextMateGrammar>,
    pub find_language: Finder<'a, String>,
    found: FxHashMap<String, (Option<TextMateGrammar>, Option<Option<String>>)>,
}

impl Included<'_> {
    pub(super) fn textmate(&mut self, scope: &str) -> Option<TextMateGrammar> {
        if !self.found.contains_key(scope) && self.found.len() < GRAMMARS {
            let found = self.find_textmate.as_mut().and_then(|find| find(scope));
            self.found.insert(scope.to_owned(), (found, None));
        }
        self.found.get(scope)?.0.clone()
    }

    /// `source.js` is `js`, `text.html.markdown` is `markdown`, and `text.html.basic` is `html`.
    pub(super) fn language(&mut self, scope: &str) -> Option<String> {
        let (find, (_, known)) = (self.find_language.as_mut()?, self.found.get_mut(scope)?);
        let is_variety =
            |part: &&str| ["basic", "derivative", "comments", "embedded"].contains(part);
        let ([_, tag] | ["text", _, tag]) =
            Vec::from_iter(scope.split('.').filter(|part| !is_variety(part)))[..]
        else {
            return None;
        };
        let is_name = |name: &String| {
            !name.is_empty() && name.chars().all(|c| c == '_' || c.is_alphanumeric())
        };
        known.get_or_insert_with(|| find(tag).filter(is_name)).clone()
    }
}
