//! A whole program on logos: it reads a file of C and prints how many tokens each flat rule has.

use anyhow::Result;
use logos::Logos;

include!(concat!(env!("OUT_DIR"), "/c.rs"));

fn main() -> Result<()> {
    let [file] = peer_support::arguments("FILE")?;
    let text = std::fs::read_to_string(file)?;
    let (mut lexer, mut counts) = (Kind::lexer(&text), [0u64; 256]);
    while let Some(Ok(kind)) = lexer.next() {
        counts[usize::from(kind as u8)] += 1;
    }
    for (label, count) in peer_support::labels(peer_support::flat_grammar("c")?).zip(counts) {
        println!("{label} {count}");
    }
    Ok(())
}
