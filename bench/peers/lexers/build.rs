//! Writes a logos lexer for each flat grammar.

use std::path::Path;

fn main() -> std::io::Result<()> {
    let folder = std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    let mut modules = String::new();
    for (language, grammar) in peer_support::FLAT {
        let mut source = String::from("#[derive(logos::Logos)]\npub enum Kind {\n");
        for (rule, pattern) in peer_support::patterns(grammar).iter().enumerate() {
            let priority = 1000 - rule;
            source += &format!("#[regex({pattern:?}, priority = {priority}, allow_greedy = true)]");
            source += &format!(" Rule{rule},\n");
        }
        source += "}\n";
        modules += &format!("mod {language} {{\n{source}}}\n");
        std::fs::write(Path::new(&folder).join(format!("{language}.rs")), source)?;
    }
    println!("cargo::rerun-if-changed=build.rs");
    std::fs::write(Path::new(&folder).join("logos.rs"), modules)
}
