//! A long session, run by hand:
//!
//! ```text
//! cargo test --release -p derilex --test product -- --ignored soak --nocapture
//! ```
//!
//! `DERILEX_SOAK_EDITS` sets another number of edits.
#![cfg(target_os = "linux")]

use std::fs;

use crate::support::{Buffer, PIECES, Project, Server, TOY, random_text};

const DOCUMENTS: usize = 40;
const GRAMMAR: &str = ".derilex/toy.dlx";
/// These follow each change to the toy grammar: one uses it, and one meets it as a guest.
const DEPENDANTS: [(&str, &str); 2] = [
    ("user", "files '*.user'\nuse toy\ninclude toy"),
    ("host", "files '*.host'\ntype = (tag: /[a-z]+/) -> embed language(tag) until '@'\nelse skip"),
];

/// The toy grammar with another label for names, and a text that no other version has.
fn version(number: usize) -> (String, &'static str) {
    let label = ["type", "class", "enum"][number % 3];
    (format!("{}# {number}\n", TOY.replace("variable", label)), label)
}

/// By turns on disk and in a buffer, which is left broken.
fn reload(
    project: &Project,
    server: &mut Server,
    probe: &mut Buffer,
    number: usize,
) -> Option<Buffer> {
    let (text, label) = version(number);
    let mut buffer = None;
    if number.is_multiple_of(2) {
        fs::rename(project.write("next", text), project.path(GRAMMAR)).unwrap();
    } else {
        buffer = Some(Buffer::open(server, &project.uri(GRAMMAR), &text));
    }
    server.eventually(|server| probe.colours(server) == [format!("{label}:x")]);
    if let Some(buffer) = &mut buffer {
        buffer.edit(server, 0..0, "(");
    }
    buffer
}

#[test]
#[ignore = "takes minutes"]
fn a_million_edits_leave_tokens_right_and_memory_flat() {
    let edits = std::env::var("DERILEX_SOAK_EDITS").map_or(1_000_000, |it| it.parse().unwrap());
    let project = Project::with_grammar(TOY);
    for (name, text) in DEPENDANTS {
        project.write(&format!(".derilex/{name}.dlx"), text);
    }
    let server = &mut Server::start(&project);
    let random = &mut fastrand::Rng::with_seed(1);
    let open = |server: &mut Server, random: &mut fastrand::Rng| {
        let extension = ["toy", "toy", "user", "host"][random.usize(..4)];
        let uri = project.uri(&format!("{}/{}.{extension}", random.u8(..8), random.u64(..)));
        let pieces = if random.u8(..10) == 0 { 10_000 } else { 500 };
        Buffer::open(server, &uri, &format!("toy {}", random_text(PIECES, pieces, random)))
    };
    let mut buffers: Vec<_> = (0..DOCUMENTS).map(|_| open(server, random)).collect();
    let mut probe = Buffer::open(server, &project.uri("probe.toy"), "x");
    let mut grammar: Option<Buffer> = None;
    let mut memory = Vec::new();
    for edit in 1..=edits {
        let buffer = &mut buffers[random.usize(..DOCUMENTS)];
        let change = buffer.random_change(PIECES, random);
        buffer.send(server, vec![change]);
        match random.u32(..1000) {
            0 => std::mem::replace(buffer, open(server, random)).close(server),
            1..20 => buffer.assert_as_if_fresh(server),
            20..200 => drop(buffer.fetch(server)),
            _ => {}
        }
        server.backlog.clear();
        if edit % 2000 == 0 {
            grammar.take().inspect(|grammar| grammar.close(server));
            grammar = reload(&project, server, &mut probe, edit / 2000);
        }
        if edit % (edits / 10) == 0 {
            memory.push(server.memory("VmRSS"));
            println!("{edit} edits: {:.1} MB", server.memory("VmRSS") as f64 / 1e6);
        }
    }
    buffers.iter_mut().for_each(|buffer| buffer.assert_as_if_fresh(server));
    assert!(!server.log().contains("panicked"), "{}", server.log());
    let [early, late] = [&memory[..5], &memory[5..]].map(|half| *half.iter().max().unwrap());
    assert!(late <= early + early / 10, "memory grew: {memory:?}");
}
