//! A dense DFA of regex-automata, built at run time from the flat rules.

use anyhow::{Result, bail};
use peer_lexers::{Stream, serve_scans};
use regex_automata::dfa::{Automaton, StartKind, dense};
use regex_automata::{Anchored, Input, MatchKind};

type Dfa = dense::DFA<Vec<u32>>;

/// The library's own search, once for each token.
fn search(dfa: &Dfa, text: &[u8], mut stream: Stream) {
    let mut input = Input::new(text).anchored(Anchored::Yes);
    while let Ok(Some(found)) = dfa.try_search_fwd(&input) {
        stream.push(found.pattern().as_u32(), found.offset());
        input.set_start(found.offset());
    }
    stream.finish();
}

/// A loop over its transitions, which saves the set-up of a search for each token.
fn step(dfa: &Dfa, text: &[u8], mut stream: Stream) {
    let start = dfa.universal_start_state(Anchored::Yes).expect("flat rules do not look behind");
    let mut end = 0;
    'tokens: while end < text.len() {
        let (mut state, mut accepted) = (start, start);
        // A state tells of the match that ended one byte earlier.
        for (offset, &byte) in (end..).zip(&text[end..]) {
            state = dfa.next_state(state, byte);
            if dfa.is_match_state(state) {
                (accepted, end) = (state, offset);
            } else if dfa.is_dead_state(state) {
                stream.push(dfa.match_pattern(accepted, 0).as_u32(), end);
                continue 'tokens;
            }
        }
        state = dfa.next_eoi_state(state);
        if dfa.is_match_state(state) {
            (accepted, end) = (state, text.len());
        }
        stream.push(dfa.match_pattern(accepted, 0).as_u32(), end);
    }
    stream.finish();
}

fn main() -> Result<()> {
    let [method, language, file] = peer_support::arguments("search|step LANGUAGE FILE")?;
    let patterns = peer_support::patterns(peer_support::flat_grammar(&language)?);
    let config = dense::Config::new().match_kind(MatchKind::All).start_kind(StartKind::Anchored);
    let dfa = &dense::Builder::new().configure(config).build_many(&patterns)?;
    let text = &std::fs::read(file)?;
    match method.as_str() {
        "search" => serve_scans(|stream| search(dfa, text, stream)),
        "step" => serve_scans(|stream| step(dfa, text, stream)),
        _ => bail!("no method `{method}`"),
    }
}
