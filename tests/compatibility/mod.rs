//! Holds the product to what its releases promised; `docs/compatibility.md` lists that.
//!
//! Each module observes a `derilex` binary. `released/` has what a release showed to the same code.

mod api;
mod commands;
mod grammars;
mod protocol;

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::support::Project;

/// Each with its name.
type Observations = Vec<(String, Value)>;

type Observer = fn(&Project) -> Observations;

/// The name of a recording, the commit whose binary it is of, and what was observed.
type Recording = (&'static str, &'static str, Observer);

const RECORDINGS: [Recording; 4] = [
    ("grammars", "1130929", grammars::observe_format_1),
    ("commands", "1130929", commands::observe),
    ("protocol", "1130929", protocol::observe),
    ("format-2/grammars", "d1d7c27", grammars::observe_format_2),
];

fn released(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/compatibility/released").join(name)
}

/// Where `now` breaks the promise `then`. An object may gain fields; nothing else may change.
fn breach(then: &Value, now: &Value) -> Option<String> {
    let within = |key: &dyn std::fmt::Display, breach: String| format!("{key}: {breach}");
    match (then, now) {
        (Value::Object(then), Value::Object(now)) => then.iter().find_map(|(key, then)| {
            let breach = now.get(key).map_or(Some("is gone".into()), |now| breach(then, now));
            Some(within(key, breach?))
        }),
        (Value::Array(then), Value::Array(now)) => {
            let mut pairs = then.iter().zip(now).enumerate();
            let changed = pairs.find_map(|(at, (then, now))| Some(within(&at, breach(then, now)?)));
            let (was, is) = (then.len(), now.len());
            changed.or((was != is).then(|| format!("had {was} entries, and has {is}")))
        }
        _ => (then != now).then(|| format!("was {then}, and is {now}")),
    }
}

fn check((name, _, observe): Recording) {
    let recorded = fs::read_to_string(released(&format!("{name}.jsonl"))).unwrap();
    let then: Observations = recorded.lines().map(|it| serde_json::from_str(it).unwrap()).collect();
    let now = observe(&Project::new());
    let names = |all: &Observations| Vec::from_iter(all.iter().map(|one| one.0.clone()));
    assert_eq!(names(&then), names(&now), "the recording is of other observations");
    let breaches = then
        .iter()
        .zip(&now)
        .filter_map(|((name, then), (_, now))| Some(format!("{name}: {}", breach(then, now)?)));
    assert_eq!(Vec::from_iter(breaches), [] as [String; 0]);
}

#[test]
fn released_grammars_keep_their_tokens_colours_and_diagnostics() {
    check(RECORDINGS[0]);
}

#[test]
fn so_do_those_of_format_2() {
    check(RECORDINGS[3]);
}

#[test]
fn commands_keep_their_flags_statuses_and_fields() {
    check(RECORDINGS[1]);
}

#[test]
fn the_server_keeps_its_legend_capabilities_and_answers() {
    check(RECORDINGS[2]);
}

#[test]
fn only_a_new_field_is_no_breach() {
    let then = json!({"a": [1, {"b": null}]});
    assert_eq!(breach(&then, &json!({"a": [1, {"b": null, "c": 1}], "d": 1})), None);
    for now in [json!([2, {"b": null}]), json!([1, {}]), json!([1]), json!([1, {"b": null}, 3])] {
        assert!(breach(&then, &json!({"a": now})).is_some(), "{now}");
    }
}

#[test]
#[ignore = "rewrites the recordings of DERILEX_COMMIT from the binary that DERILEX_RELEASED names"]
fn record() {
    let binary = std::env::var_os("DERILEX_RELEASED").expect("DERILEX_RELEASED is not set");
    let commit = std::env::var("DERILEX_COMMIT").expect("DERILEX_COMMIT is not set");
    for (name, _, observe) in RECORDINGS.into_iter().filter(|recording| recording.1 == commit) {
        let all = observe(&Project::new().running(binary.clone().into()));
        let lines: String = all.iter().map(|one| format!("{}\n", json!(one))).collect();
        fs::write(released(&format!("{name}.jsonl")), lines).unwrap();
    }
}
