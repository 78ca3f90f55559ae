//! The comments that the readers of YAML and XML pass over.

/// Those in `text`, which is some events' worth of a property list.
pub(super) fn in_xml(text: &str) -> impl Iterator<Item = String> {
    let markup = text.split("<![CDATA[").next().unwrap_or_default();
    let comments = markup.split("<!--").skip(1).filter_map(|rest| rest.split_once("-->"));
    comments.map(|(comment, _)| comment.trim().to_owned())
}

/// The comment lines directly above a line of YAML that is the last of `lines`. Lines that are
/// indented more than it may be the end of a block of text, and are left out.
pub(super) fn above_in_yaml(lines: &[&str]) -> Vec<String> {
    let indent = |line: &str| line.len() - line.trim_start().len();
    let Some((own, above)) = lines.split_last() else { return vec![] };
    let above = above.iter().rev().filter(|line| !line.trim().is_empty());
    let comments = above.map_while(|line| {
        let comment = line.trim_start().strip_prefix('#').filter(|_| indent(line) <= indent(own));
        comment.map(|comment| comment.trim().to_owned())
    });
    let mut comments = Vec::from_iter(comments);
    comments.reverse();
    comments
}
