//! Random grammars with all that the format has gained since its first version. Each case turns on
//! only some of it, so that what is on happens often enough to meet the rest.

use std::fmt::Write;
use std::sync::Arc;

use super::Grammars;
use super::choices::Choices;
use super::generate::{self, INNER_LABELS, RULE_LABELS, Scope, expression};

/// They are short words of the random texts, so that those name them.
const NAMES: [&str; 3] = ["a", "b", "ab"];
const PARAMS: [&str; 4] = ["p", "q", "r", "s"];

/// A grammar without errors, and those that it uses or may name.
pub(crate) fn grammars(choices: &mut Choices) -> Arc<Grammars> {
    if choices.one_in(4) {
        return Grammars::one(&generate::grammar(choices));
    }
    let features = Features::new(choices);
    let (mut texts, mut later) = (vec![], vec![]);
    // From the last, which uses none, to the first.
    for name in NAMES[..if features.others { 1 + choices.below(3) } else { 1 }].iter().rev() {
        let (text, modes) = Writer::grammar(choices, features, &later);
        texts.push((*name, text));
        later.push((*name, modes));
    }
    Grammars::new(texts.iter().rev().map(|(name, text)| (*name, text.as_str())))
}

#[derive(Clone, Copy)]
struct Features {
    others: bool,
    embed: bool,
    groups: bool,
    behind: bool,
    entry: bool,
    moves: bool,
    first_wins: bool,
    backdrops: bool,
}

impl Features {
    fn new(choices: &mut Choices) -> Self {
        let [others, embed, groups, behind, entry, moves, first_wins, backdrops] =
            [(); 8].map(|()| choices.one_in(2));
        Self { others, embed, groups, behind, entry, moves, first_wins, backdrops }
    }
}

/// A mode's name, as the grammar being written says it, and its number of parameters.
type ModeName = (String, usize);

struct Writer<'a, 'c> {
    choices: &'a mut Choices<'c>,
    features: Features,
    /// Its own, then those of the grammars that it uses.
    modes: Vec<ModeName>,
    lets: Vec<String>,
    /// How many parameters the mode being written has.
    params: usize,
}

impl<'a, 'c> Writer<'a, 'c> {
    fn grammar(
        choices: &'a mut Choices<'c>,
        features: Features,
        usable: &[(&str, Vec<ModeName>)],
    ) -> (String, Vec<ModeName>) {
        let mut own = vec![("main".to_owned(), 0)];
        own.extend(
            (1..=choices.below(4))
                .map(|index| (format!("m{index}"), choices.pick(&[0, 0, 0, 1, 2, 4]))),
        );
        let mut text = "paint own as number.readonly\n".to_owned();
        writeln!(text, "let shared = {}", expression(choices, 2, Scope::default())).unwrap();
        writeln!(text, "let marked = (escape: {})", expression(choices, 1, Scope::default()))
            .unwrap();
        let mut writer =
            Self { choices, features, modes: own.clone(), lets: vec!["shared".into()], params: 0 };
        for (name, modes) in usable {
            if !writer.choices.one_in(3) {
                writeln!(text, "use {name}").unwrap();
                writer.modes.push(((*name).into(), 0));
                writer
                    .modes
                    .extend(modes.iter().map(|(mode, params)| (format!("{name}.{mode}"), *params)));
                writer.lets.push(format!("{name}.shared"));
            }
        }
        text.extend((0..own.len()).map(|index| writer.mode(index)));
        (text, own)
    }

    fn sometimes(&mut self, feature: bool, one_in: usize) -> bool {
        feature && self.choices.one_in(one_in)
    }

    fn any_of<T: Clone>(choices: &mut Choices, list: &[T]) -> T {
        list[choices.below(list.len())].clone()
    }

    fn mode(&mut self, index: usize) -> String {
        let Features { moves, first_wins, backdrops, .. } = self.features;
        let mut text;
        (text, self.params) = self.modes[index].clone();
        if self.params > 0 {
            write!(text, "({})", PARAMS[..self.params].join(", ")).unwrap();
        }
        if self.sometimes(backdrops, 2) {
            write!(text, " as {}", self.choices.pick(&["string", "string", "own", "_", "plain"]))
                .unwrap();
        }
        text = format!("mode {text} {{\n");
        if self.sometimes(first_wins, 2) {
            text += "first wins\n";
        }
        loop {
            if self.sometimes(moves, 3) {
                text += &self.movement();
            }
            text += &self.rule();
            // Only later modes are included, so there is no cycle.
            let included = self.modes.get(index + 1 + self.choices.below(16));
            if let Some((name, _)) = included.filter(|(_, params)| *params <= self.params) {
                writeln!(text, "include {name}").unwrap();
            }
            if !self.choices.more(2) {
                break;
            }
        }
        text += self.choices.pick(&["", "", "", "", "unclosed ok\n", "unclosed 'open'\n"]);
        match self.choices.below(6) {
            3 => text += "else pop\n",
            4 => text += "else skip\n",
            5 if moves => writeln!(text, "else switch {}", self.target(None)).unwrap(),
            _ => {}
        }
        text + "}\n"
    }

    /// `more` are names that it may use beside `let`s and parameters.
    fn expression(&mut self, depth: usize, labels: bool, more: &[&str]) -> String {
        let mut names = Vec::from_iter(self.lets.iter().map(String::as_str));
        names.extend(
            PARAMS[..self.params].iter().chain(&PARAMS[..self.params]).chain(more).chain(more),
        );
        let plain = expression(self.choices, depth, Scope { labels, names: &names });
        if self.choices.one_in(12) { format!("({plain})i") } else { plain }
    }

    /// `^`, if any, and the guards that come after the expression.
    fn guards(&mut self, mean: usize, more: &[&str]) -> (&'static str, String) {
        let Features { behind, entry, .. } = self.features;
        let (mut text, mut has_entry) = (String::new(), false);
        // After `before`, a `$` would belong to its expression.
        if self.choices.one_in(10) {
            text += " $";
        }
        for _ in 0..3 {
            if self.choices.below(4) < 4 - mean {
                break;
            }
            let (not, depth) = (self.choices.pick(&["", "not "]), self.choices.below(3));
            if self.sometimes(entry && !has_entry, 4) {
                write!(text, " {not}at entry").unwrap();
                has_entry = true;
            } else {
                let (word, anchor) =
                    if self.sometimes(behind, 2) { ("after", "^") } else { ("before", "$") };
                let expr = self.expression(depth, false, &[more, &[anchor]].concat());
                write!(text, " {not}{word} {expr}").unwrap();
            }
        }
        (if self.choices.one_in(8) { "^ " } else { "" }, text)
    }

    /// With a `body`, it can be a label of that, which is added if need be.
    fn argument(&mut self, body: Option<&mut String>) -> String {
        match (self.choices.below(6), body) {
            (0 | 1, _) if self.params > 0 => PARAMS[self.choices.below(self.params)].into(),
            (2, _) | (_, None) => {
                self.choices.pick(&["'a'", "'b'", "'A'", "'ab'", "''", "\"\\n\""]).into()
            }
            (kind, Some(body)) => {
                self.add_tag(body);
                if kind == 5 { "indent(tag)" } else { "tag" }.into()
            }
        }
    }

    fn add_tag(&mut self, body: &mut String) {
        if !body.contains("(tag:") {
            let count = self.choices.pick(&["", "", "?", "+"]);
            write!(body, " (tag: {}){count}", self.expression(1, true, &[])).unwrap();
        }
    }

    fn target(&mut self, mut body: Option<&mut String>) -> String {
        let (name, params) = Self::any_of(self.choices, &self.modes);
        let arguments = Vec::from_iter((0..params).map(|_| self.argument(body.as_deref_mut())));
        if params == 0 { name } else { format!("{name}({})", arguments.join(", ")) }
    }

    fn guest(&mut self, body: &mut String) -> String {
        match self.sometimes(self.features.others, 3) {
            true => format!("language({})", self.argument(Some(body))),
            false => self.target(Some(body)),
        }
    }

    fn action(&mut self, verbs: &[&'static str], body: Option<&mut String>) -> String {
        match self.choices.pick(verbs) {
            "pop" => "pop".into(),
            verb @ ("error" | "warning") => format!("{verb} 'message {}'", self.choices.below(3)),
            verb => format!("{verb} {}", self.target(body)),
        }
    }

    fn movement(&mut self) -> String {
        let (anchor, guards) = self.guards(3, &[]);
        let mut actions = self.action(&["pop", "push", "switch", "pop"], None);
        if self.choices.one_in(3) {
            write!(actions, ", {}", self.action(&["pop", "push", "switch", "error"], None))
                .unwrap();
        }
        format!("on {anchor}{guards} -> {actions}\n")
    }

    fn rule(&mut self) -> String {
        let (label, depth) = (self.choices.pick(RULE_LABELS), self.choices.below(3));
        let mut body = self.expression(depth, true, &[]);
        if self.choices.one_in(12) {
            let shared = Self::any_of(self.choices, &self.lets);
            write!(body, " {}?", shared.replace("shared", "marked")).unwrap();
        }
        if self.sometimes(self.features.groups, 4) {
            let inside = self.expression(2, false, &["/[^c]*/", "/.{0,9}/", "/[ab\\n ]+/"]);
            let group = format!("(in {}: {inside})", self.guest(&mut body));
            let group = if self.choices.one_in(3) {
                format!("({}: {group})", self.choices.pick(&INNER_LABELS[1..]))
            } else {
                group
            };
            write!(body, " {group}{}", self.choices.pick(&["", "", "*"])).unwrap();
        }
        let (anchor, guards) = self.guards(1, &[]);
        let mut actions = vec![];
        while actions.len() < 3 && self.choices.one_in(2 + actions.len()) {
            let verbs = ["push", "pop", "push", "switch", "pop", "error", "warning"];
            actions.push(self.action(&verbs, Some(&mut body)));
        }
        if self.sometimes(self.features.embed, 3) {
            let guest = self.guest(&mut body);
            let names: &[&str] = if body.contains("(tag:") { &["tag", "'c'"] } else { &["'c'"] };
            let depth = self.choices.below(3);
            let (until, (anchor, guards)) =
                (self.expression(depth, false, names), self.guards(1, names));
            let until = if self.sometimes(!guards.is_empty(), 3) { "" } else { &until };
            actions.push(format!("embed {guest} until {anchor}{until}{guards}"));
        }
        let arrow = if actions.is_empty() { "" } else { " -> " };
        format!("{label} = {anchor}{body}{guards}{arrow}{}\n", actions.join(", "))
    }
}
