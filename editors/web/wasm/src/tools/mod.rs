//! The methods that only the full module has.

mod authoring;
mod matching;
mod shipping;
mod witness;

use serde_json::Value;

use crate::call::{Arguments, Failure};
use crate::session::Session;

pub fn call(session: &mut Session, method: &str, a: &mut Arguments) -> Result<Value, Failure> {
    let catalog = session.catalog.clone();
    let mut draft = || Ok::<_, Failure>(catalog.parse(&a.text()?, &a.text()?));
    match method {
        "check" => Ok(authoring::check(&catalog, &draft()?)),
        "describe" => authoring::describe(&draft()?, a.number()?),
        "complete" => authoring::complete(&catalog, &draft()?, a.number()?),
        "place" => witness::place(&catalog, &draft()?, a.number()?, a.text()?, &a.text()?),
        "explain" => authoring::explain(session.document(a.number()?)?, a.number()?),
        "match" => matching::run(&a.text()?, &a.text()?, &a.text()?),
        "export" => shipping::export(&catalog, &a.text()?, &a.text()?, &a.text()?, &a.text()?),
        "import" => shipping::import(&catalog, &a.text()?, &a.text()?),
        _ => Err(Failure::new(format!("there is no method `{method}`"))),
    }
}

/// Stands for [`call`] in the module that has no tools.
pub fn refuse(_: &mut Session, method: &str, _: &mut Arguments) -> Result<Value, Failure> {
    Err(Failure::new(format!("`{method}` needs the module tools.wasm")))
}
