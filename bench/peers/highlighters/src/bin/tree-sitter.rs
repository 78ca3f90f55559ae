//! tree-sitter with each grammar's own highlight query and no locals. Only Markdown and HTML have
//! injections.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use peer_support::{arguments, processor_time, serve};
use tree_sitter::{InputEdit, Language, Parser, Point, Tree};
use tree_sitter_highlight::{HighlightConfiguration, HighlightEvent, Highlighter};

const EXCERPT_BYTES: usize = 1_000_000;

/// What can be injected, by each name that it goes by.
const GUESTS: [&[&str]; 4] =
    [&["markdown_inline"], &["javascript", "js", "cjs", "mjs"], &["css"], &["json"]];

/// The grammar, its highlight queries and its injection query.
fn grammar(language: &str) -> Result<(Language, Vec<&'static str>, &'static str)> {
    use {tree_sitter_javascript as js, tree_sitter_md as md, tree_sitter_typescript as ts};
    let (language, queries, injections) = match language {
        "c" => (tree_sitter_c::LANGUAGE, vec![tree_sitter_c::HIGHLIGHT_QUERY], ""),
        "css" => (tree_sitter_css::LANGUAGE, vec![tree_sitter_css::HIGHLIGHTS_QUERY], ""),
        "html" => {
            let queries = vec![tree_sitter_html::HIGHLIGHTS_QUERY];
            (tree_sitter_html::LANGUAGE, queries, tree_sitter_html::INJECTIONS_QUERY)
        }
        "javascript" => (js::LANGUAGE, vec![js::HIGHLIGHT_QUERY], ""),
        "json" => (tree_sitter_json::LANGUAGE, vec![tree_sitter_json::HIGHLIGHTS_QUERY], ""),
        "markdown" => (md::LANGUAGE, vec![md::HIGHLIGHT_QUERY_BLOCK], md::INJECTION_QUERY_BLOCK),
        "markdown_inline" => (md::INLINE_LANGUAGE, vec![md::HIGHLIGHT_QUERY_INLINE], ""),
        "python" => (tree_sitter_python::LANGUAGE, vec![tree_sitter_python::HIGHLIGHTS_QUERY], ""),
        "rust" => (tree_sitter_rust::LANGUAGE, vec![tree_sitter_rust::HIGHLIGHTS_QUERY], ""),
        "tsx" => {
            let queries = vec![js::HIGHLIGHT_QUERY, js::JSX_HIGHLIGHT_QUERY, ts::HIGHLIGHTS_QUERY];
            (ts::LANGUAGE_TSX, queries, "")
        }
        _ => bail!("no grammar for `{language}`"),
    };
    Ok((language.into(), queries, injections))
}

fn configuration(name: &str) -> Result<HighlightConfiguration> {
    let (language, queries, injections) = grammar(name)?;
    // Without this, a fence's or a paragraph's punctuation is cut out of the injected text.
    let whole = "@injection.content (#set! injection.include-children)";
    let injections = injections.replace("@injection.content", whole);
    let mut config =
        HighlightConfiguration::new(language, name, &queries.join("\n"), &injections, "")?;
    let names: Vec<String> = config.names().iter().map(|name| name.to_string()).collect();
    config.configure(&names);
    Ok(config)
}

fn parse(parser: &mut Parser, text: &str, old: Option<&Tree>) -> Tree {
    parser.parse(text, old).expect("the parser has a language")
}

/// The start, end and colour of each coloured span.
fn spans(
    highlighter: &mut Highlighter,
    config: &HighlightConfiguration,
    guests: &[HighlightConfiguration],
    text: &str,
) -> Result<Vec<[u32; 3]>> {
    let (mut spans, mut colours) = (Vec::new(), Vec::new());
    let guest = |name: &str| guests.get(GUESTS.iter().position(|names| names.contains(&name))?);
    for event in highlighter.highlight(config, text.as_bytes(), None, None, guest)? {
        match event? {
            HighlightEvent::HighlightStart(colour) => colours.push(colour.0 as u32),
            HighlightEvent::HighlightEnd => _ = colours.pop(),
            HighlightEvent::Source { start, end } => {
                spans.extend(colours.last().map(|&colour| [start as u32, end as u32, colour]));
            }
        }
    }
    Ok(spans)
}

fn serve_highlights(name: &str, text: &str) -> Result<()> {
    let config = configuration(name)?;
    let guests = GUESTS.iter().map(|names| configuration(names[0])).collect::<Result<Vec<_>>>()?;
    let mut highlighter = Highlighter::new();
    serve(|_| {
        let mut found = Ok(Vec::new());
        let time = processor_time(|| found = spans(&mut highlighter, &config, &guests, text));
        ensure!(!found?.is_empty(), "tree-sitter left the text plain");
        Ok(time)
    })
}

/// A request is a byte offset at which to type a letter. The answer is 0 if that is a syntax error.
fn serve_edits(mut parser: Parser, mut text: String) -> Result<()> {
    let mut tree = parse(&mut parser, &text, None);
    ensure!(!tree.root_node().has_error(), "tree-sitter finds errors in the text");
    serve(|request| {
        let offset: usize = request.parse()?;
        let before = text.get(..offset).context("the offset is outside the text")?;
        let row = before.matches('\n').count();
        let column = offset - before.rfind('\n').map_or(0, |newline| newline + 1);
        let mut reparse = |text: &str, removed: usize, added: usize| {
            let start = Instant::now();
            tree.edit(&InputEdit {
                start_byte: offset,
                old_end_byte: offset + removed,
                new_end_byte: offset + added,
                start_position: Point::new(row, column),
                old_end_position: Point::new(row, column + removed),
                new_end_position: Point::new(row, column + added),
            });
            let new = parse(&mut parser, text, Some(&tree));
            let time = start.elapsed();
            tree = new;
            if tree.root_node().has_error() { Duration::ZERO } else { time }
        };
        text.insert(offset, 'q');
        let time = reparse(&text, 0, 1);
        text.remove(offset);
        reparse(&text, 1, 0);
        Ok(time)
    })
}

fn stands_alone(parser: &mut Parser, item: &str) -> bool {
    let tree = parse(parser, item, None);
    let root = tree.root_node();
    // The grammars accept indented Python and a C `case` at the top, which then take in what follows.
    let indented = item.trim_start_matches('\n').starts_with([' ', '\t']);
    let is_case = root.children(&mut root.walk()).any(|node| node.kind() == "case_statement");
    !root.has_error() && !indented && !is_case
}

/// Prints 1 MB of top-level items that parse without errors. They are chosen all over the text and
/// whatever their size, since a re-parse takes longer among many small ones.
fn print_excerpt(mut parser: Parser, text: &str, item_end: &str) {
    const GOLDEN_STEP: u32 = 0x9e37_79b9;
    let mut items: Vec<(u32, &str)> = (0..).zip(text.split_inclusive(item_end)).collect();
    items.sort_by_key(|(index, _)| index.wrapping_mul(GOLDEN_STEP));
    let mut room = EXCERPT_BYTES;
    items.retain(|(_, item)| {
        let chosen = item.len() <= room.min(EXCERPT_BYTES / 10) && stands_alone(&mut parser, item);
        room -= if chosen { item.len() } else { 0 };
        chosen
    });
    items.sort();
    items.iter().for_each(|(_, item)| print!("{item}"));
}

fn main() -> Result<()> {
    let [job, name, file] = arguments("highlight|edit|excerpt LANGUAGE FILE")?;
    let text = std::fs::read_to_string(file)?;
    let mut parser = Parser::new();
    parser.set_language(&grammar(&name)?.0)?;
    match job.as_str() {
        "highlight" => serve_highlights(&name, &text)?,
        "edit" => serve_edits(parser, text)?,
        "excerpt" if name == "python" => print_excerpt(parser, &text, "\n\n\n"),
        "excerpt" => print_excerpt(parser, &text, "\n}\n"),
        _ => bail!("no job `{job}`"),
    }
    Ok(())
}
