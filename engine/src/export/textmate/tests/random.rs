//! Random grammars, with all that the language has, on texts that the search for witnesses did not
//! make.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Cause, Exported, Reader};
use crate::export::tests::texts;
use crate::properties::{Choices, Grammars, additions, for_all};

/// Returns the export, the texts, and whether any of those had to agree.
fn check(choices: &mut Choices) -> Result<(Exported, Vec<String>, bool), String> {
    let grammars = additions::grammars(choices);
    let exported =
        Exported::new(grammars.clone()).ok_or_else(|| format!("too large:\n{grammars}"))?;
    let texts = texts(choices, 60);
    let causes = exported.causes();
    let is_special =
        |cause: &Cause| matches!(cause, Cause::CarriageReturn | Cause::EmptyLine | Cause::LastLine);
    let promised = match () {
        _ if !causes.iter().all(is_special) => &[],
        _ if causes.contains(&Cause::CarriageReturn) => &texts[..texts.len() / 2],
        _ => &texts[..],
    };
    for text in promised {
        exported.agrees_in(Reader::VsCode, text)?;
        if !causes.contains(&Cause::EmptyLine) {
            exported.agrees_in_shiki(text)?;
        }
    }
    for witness in exported.witnesses() {
        if exported.agrees(&witness).is_ok() {
            return Err(format!("{grammars}does not differ on its witness {witness:?}"));
        }
    }
    let is_promised = !promised.is_empty();
    Ok((exported, texts, is_promised))
}

#[test]
#[ignore = "needs vscode-textmate, Shiki and PCRE"]
fn the_real_engines_agree_unless_warned_and_differ_on_each_witness() {
    static COUNTS: [AtomicUsize; 2] = [AtomicUsize::new(0), AtomicUsize::new(0)];
    for_all(40, |choices| {
        let (exported, texts, is_promised) = check(choices)?;
        COUNTS[usize::from(is_promised)].fetch_add(1, Ordering::Relaxed);
        exported.is_modelled_truly(&[texts, exported.witnesses()].concat())
    });
    let [warned, exact] = [0, 1].map(|index| COUNTS[index].load(Ordering::Relaxed));
    assert!(exact * 2 >= warned, "{warned} grammars had warnings, and only {exact} had none");
}

/// A grammar of a few short rules, most of which move or embed.
fn with_moves_and_regions(choices: &mut Choices) -> Arc<Grammars> {
    const MODES: [&str; 3] = ["main", "one", "two"];
    let actions = |choices: &mut Choices| {
        let action = |choices: &mut Choices| match choices.pick(&["pop", "push", "pop", "switch"]) {
            "pop" => "pop".to_owned(),
            verb => format!("{verb} {}", choices.pick(&MODES)),
        };
        Vec::from_iter((0..=choices.below(2)).map(|_| action(choices))).join(", ")
    };
    let mut source = "mode block(i) {\non ^ not before i -> pop\nnumber = any\n}\n".to_owned();
    for mode in MODES {
        source += &format!("mode {mode} {{\n");
        for _ in 0..=choices.below(3) {
            let label = choices.pick(&["type", "function", "string", "_"]);
            let token = choices.pick(&[
                "'a'",
                "'b'",
                "/[ab]+/",
                "'a' (number: 'b')?",
                "/\\s+/",
                "'c' (in one: /[ab]*/)",
            ]);
            let (guard, actions) = (
                choices.pick(&["", "before 'a'", "$", "at entry", "after 'a'", "after ^"]),
                actions(choices),
            );
            let embed = format!(
                "embed {} until {}",
                choices.pick(&MODES),
                choices.pick(&["'b'", "^ 'c'", "$"])
            );
            source += &match choices.below(7) {
                0 | 1 => format!("on {guard} -> {actions}\n"),
                2 => format!("{label} = {token} -> {actions}, {embed}\n"),
                3 => format!("{label} = {token} -> {embed}\n"),
                4 => format!("{label} = {token} {guard} -> {actions}\n"),
                5 => format!("{label} = (i: 'c') {guard} -> push block(indent(i)), {embed}\n"),
                _ => format!("{label} = {token}\n"),
            };
        }
        source += choices.pick(&["}\n", "else pop\n}\n", "else switch two\n}\n", "else pop\n}\n"]);
    }
    Grammars::one(&source)
}

#[test]
fn any_mix_of_moves_and_regions_is_exported() {
    for_all(100, |choices| {
        let grammars = with_moves_and_regions(choices);
        Exported::unsearched(grammars.clone()).map(drop).ok_or(format!("too large:\n{grammars}"))
    });
}
