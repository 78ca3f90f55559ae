//! A POSIX match of a whole text, with its derivatives.

use derilex_engine::{Algorithm, Pattern};
use serde_json::{Value, json};

use crate::call::Failure;
use crate::text::Text;

pub fn run(expression: &str, subject: &str, algorithm: &str) -> Result<Value, Failure> {
    let algorithm = match algorithm {
        "lexer" => Algorithm::Lexer,
        "lexer-simp" => Algorithm::LexerSimp,
        "blexer" => Algorithm::Blexer,
        "blexer-simp" => Algorithm::BlexerSimp,
        "engine" => Algorithm::Engine,
        _ => return Err(Failure::new(format!("no algorithm is named {algorithm:?}"))),
    };
    let pattern = Pattern::parse(expression)
        .map_err(|errors| Failure::at("expression", expression, &errors[0], &errors))?;
    let (mut steps, mut limit) = (Vec::new(), None);
    for step in pattern.steps(subject, algorithm) {
        match step {
            Ok(it) => {
                steps.push(json!({"read": it.read, "size": it.size, "derivative": it.derivative}))
            }
            Err(refusal) => limit = Some(refusal.to_string()),
        }
    }
    let (text, mut value, mut captures, mut mismatch) = (Text::new(subject), None, vec![], None);
    match pattern.match_whole(subject, algorithm) {
        Ok(Ok(found)) => {
            let all = found.captures.iter();
            captures.extend(all.map(|it| text.ranged(&it.range, json!({"label": it.label}))));
            value = Some(found.value);
        }
        Ok(Err(cause)) => mismatch = Some(text.diagnostic(&cause)),
        Err(refusal) => limit = Some(refusal.to_string()),
    }
    Ok(json!({
        "steps": steps, "value": value, "captures": captures, "mismatch": mismatch, "limit": limit,
    }))
}
