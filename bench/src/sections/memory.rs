//! The server's resident memory for one open document, above what it holds when idle.

use anyhow::{Result, ensure};

use crate::client::{Client, Project};
use crate::corpus;
use crate::table::{self, ratio, size};

/// A server that has loaded the grammar and coloured a one-letter text, and its resident bytes.
pub fn idle_server(project: &Project, language: &str) -> Result<(Client, usize)> {
    let mut client = Client::start(project)?;
    client.open("letter", language, "a")?;
    client.full("letter")?;
    let [idle, _] = client.memory()?;
    Ok((client, idle))
}

pub fn run() -> Result<()> {
    let columns = ["File", "Text", "Idle server", "Open", "Peak"];
    table::heading("Memory above an idle server, as a multiple of the text", &columns);
    let project = Project::new()?;
    for file in corpus::files()? {
        let (mut client, idle) = idle_server(&project, file.language)?;
        client.open("document", file.language, &file.text)?;
        let full = client.full("document")?;
        ensure!(full.has_tokens(), "the server left the text plain");
        // After one more answer, the server has finished with the buffers of the large one.
        client.delta("document", &full.get("resultId")?)?;
        let multiple = |bytes: usize| bytes.saturating_sub(idle) as f64 / file.text.len() as f64;
        let [open, peak] = client.memory()?.map(multiple);
        let cells = [size(file.text.len()), size(idle), ratio(open), ratio(peak)];
        table::row(file.title, &cells);
    }
    table::end();
    Ok(())
}
