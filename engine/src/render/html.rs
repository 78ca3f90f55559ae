//! The markup and the styles around highlighted text. Nothing here has a script or loads anything.

use std::fmt::Write;

use super::escape::Escaper;
use super::palette::{LOOKS, Look};

/// Starts each class of a fragment, which shares its page with other styles.
pub(super) const CLASS_PREFIX: &str = "dlx-";

const FONT: &str = "font: 14px/1.55 ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace";
const LIGHT: &str = "background: #fff; color: #22262b";
const DARK: &str = "background: #191c20; color: #dde1e6";

/// CSS for [`Format::HtmlFragment`](super::Format::HtmlFragment), light or dark as the reader
/// prefers. It styles nothing else on the page.
pub fn stylesheet() -> String {
    let mut css = format!(".dlx {{ {LIGHT}; padding: 1em; overflow-x: auto; tab-size: 4 }}\n");
    write_token_styles(".dlx", CLASS_PREFIX, &mut css);
    css
}

pub(super) fn write_page_start(title: &str, out: &mut String) {
    out.push_str("<!DOCTYPE html>\n<html>\n<head>\n<meta charset=\"utf-8\">\n");
    out.push_str("<meta name=\"viewport\" content=\"width=device-width\">\n<title>");
    Escaper::HTML_TEXT.name(title, out);
    let _ = write!(
        out,
        "</title>\n<style>\n:root {{ color-scheme: light dark }}\nbody {{ margin: 0; {LIGHT} }}\n\
         pre {{ margin: 0; padding: 1.25rem; white-space: pre-wrap; overflow-wrap: anywhere; \
         tab-size: 4;\n  {FONT} }}\n\
         h2 {{ margin: 0; padding: .5rem 1.25rem; background: #8882;\n  {FONT}; font-weight: bold }}\n"
    );
    write_token_styles("body", "", out);
    out.push_str("</style>\n</head>\n<body>\n");
}

pub(super) const PAGE_END: &str = "</body>\n</html>\n";

/// `container` selects the element that has the background.
fn write_token_styles(container: &str, prefix: &str, css: &mut String) {
    let rule = |look: &Look, declarations: &str| {
        let classes: Vec<_> = look.types.iter().map(|name| format!(".{prefix}{name}")).collect();
        format!("{} {{ {declarations} }}\n", classes.join(", "))
    };
    let colours = |scheme: usize| {
        let colour = move |look: &Look| Some(format!("color: {}", look.colours?[scheme]));
        LOOKS.iter().filter_map(move |look| Some(rule(look, &colour(look)?)))
    };
    css.extend(LOOKS.iter().filter(|look| !look.css.is_empty()).map(|look| rule(look, look.css)));
    css.extend(colours(0));
    let _ = write!(css, "@media (prefers-color-scheme: dark) {{\n{container} {{ {DARK} }}\n");
    css.extend(colours(1));
    css.push_str("}\n");
}
