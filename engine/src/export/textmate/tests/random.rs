//! Random grammars, with all that the language has, on texts that the search for witnesses did not
//! make.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Cause, Exported};
use crate::export::tests::texts;
use crate::properties::{Choices, additions, for_all};

/// Returns the export, the texts, and whether any of those had to agree.
fn check(choices: &mut Choices) -> Result<(Exported, Vec<String>, bool), String> {
    let grammars = additions::grammars(choices);
    let exported =
        Exported::new(grammars.clone()).ok_or_else(|| format!("too large:\n{grammars}"))?;
    let texts = texts(choices, 60);
    let promised = match exported.causes()[..] {
        [] => &texts[..],
        [Cause::CarriageReturn] => &texts[..texts.len() / 2],
        _ => &[],
    };
    promised.iter().try_for_each(|text| exported.agrees(text))?;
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
