use super::*;
use crate::grammar::parse_expression;
use crate::properties::generate::{self, Scope, expression};
use crate::properties::{expect_equal, for_all};
use crate::regex::{CharSet, Expr, ExprKind, Terms};

fn pattern_of(expr: &Expr, sets: &mut Vec<CharSet>) -> Pattern {
    let parts = Vec::from_iter(expr.kind().children().iter().map(|part| pattern_of(part, sets)));
    match *expr.kind() {
        ExprKind::Set(ref set) => {
            sets.push(set.clone());
            Pattern::set(set)
        }
        ExprKind::Alt(_) => Pattern::alt(parts),
        ExprKind::And(_) => Pattern::and(parts),
        ExprKind::Repeat { min, max, .. } => parts[0].repeat(min, max),
        ExprKind::Not(_) => parts[0].not(),
        ExprKind::Until(_) => parts[0].until(),
        _ => Pattern::seq(parts),
    }
}

/// The expression, its ordered regex, and whether that is faithful.
fn ordered(source: &str) -> (Expr, Pattern, bool) {
    let (expr, mut sets) = (parse_expression(source).unwrap().0, vec![]);
    let pattern = pattern_of(&expr, &mut sets);
    let mut automata = Automata::new(Alphabet::new(&sets));
    (expr, automata.ordered(&pattern), automata.is_faithful(&pattern))
}

fn printed(source: &str) -> String {
    Printer::default().print(&ordered(source).1, &[]).0
}

#[test]
fn a_backtracker_finds_the_longest_match_first() {
    for_all(1_500, |choices| {
        let source = expression(choices, 3, Scope::default());
        let (expr, regex, is_faithful) = ordered(&source);
        let mut terms = Terms::default();
        let language = terms.lower(&expr, None);
        for _ in 0..if is_faithful { 8 } else { 0 } {
            let text = Vec::from_iter(generate::text(choices, 5, 12).replace('\r', "").chars());
            let (mut term, mut longest) = (language, terms.nullable(language).then_some(0));
            for (length, &c) in (1..).zip(&text) {
                term = terms.derive(term, c).unwrap();
                longest = terms.nullable(term).then_some(length).or(longest);
            }
            let found = Subject::new(&text, &mut { u64::MAX }).find(&regex, 0).map(|it| it.end);
            expect_equal(&format!("{source} as {} on {text:?}", printed(&source)), found, longest)?;
        }
        Ok(())
    });
}

#[test]
fn what_is_right_already_stays_as_written() {
    for regex in [
        r"[0-9]+(?:\.[0-9]+)?(?:[Ee][+\-]?[0-9]+)?",
        r#""(?:\\.|[^\n"\\])*""#,
        r"0x[0-9A-Fa-f]{1,8}",
        r"(?:[a-z]+\.)*[A-Z][a-z]*(?:Error|Exception)",
        r"\s+\S*=\d",
        r"while|for|if",
    ] {
        assert_eq!(printed(&format!("/{regex}/")), regex);
    }
}

#[test]
fn only_the_part_that_is_wrong_is_rewritten() {
    for (source, regex) in [
        (r#""a" | "ab""#, "ab|a"),
        ("/do|in|int|double/", "double|do|int|in"),
        (r"/#[0-9]+\.?[0-9]*px/", r"#[0-9]+(?:\.[0-9]*)?px"),
        (r"/<(a|aa)*>/", "<a*>"),
        (r#""<" until ">""#, "<[^>]*>"),
        (r#"/[a-c]+/ - "b""#, "(?:b[a-c]|[ac])[a-c]*"),
    ] {
        assert_eq!(printed(source), regex, "{source}");
    }
}

#[test]
fn engines_are_spared_what_they_misread() {
    for (source, regex) in [
        ("/ab+c/", "a[b]+c"),
        ("/[<->]/", "[<=>]"),
        ("/😀*a/", r"[\x{1F600}]*a"),
        (r"'\1'", r"\\[1]"),
        ("'class'i", "[Cc][Ll][Aa][Ssſ][Ssſ]"),
        ("/(?i:on|k+)2/", r"(?:[Oo][Nn]|[Kk\x{212A}]+)2"),
    ] {
        assert_eq!(printed(source), regex, "{source}");
    }
}

#[test]
fn a_large_regex_has_no_class_for_each_letter() {
    let text = |count| Printer::default().print(&Pattern::text(&"a".repeat(count), true), &[]).0;
    assert_eq!(text(800), "[Aa]".repeat(800));
    assert_eq!(text(1_000), "(?:A|a)".repeat(1_000));
}

#[test]
fn a_leading_run_of_any_characters_is_no_dot_after_an_assertion() {
    let (run, a) = (Pattern::dot().star(), Pattern::char('a'));
    for (pattern, regex) in [
        (a.not_ahead().then(&run), r"(?!a)[^\n]*"),
        (a.ahead().then(&Pattern::alt([a.clone(), run.clone()])), r"(?=a)(?:a|[^\n]*)"),
        (Pattern::seq([a.ahead(), a.clone(), run]), "(?=a)a.*"),
    ] {
        assert_eq!(Printer::default().print(&pattern, &[]).0, regex);
    }
}

#[test]
fn no_regex_takes_exponential_time() {
    // The last two have automata that are too large, so are approximated.
    for source in [
        "/(a|aa)*b/",
        "/(a*)*b/",
        "/(a+a+)+b/",
        "/(a|a?){30}b/",
        "/((a|aa|c)*a[ac]{14})*b/",
        "/(([ac]*a[ac]{14})+|a)*b/",
    ] {
        let regex = ordered(source).1;
        let steps_for = |length| {
            let (text, mut steps) = (vec!['a'; length], 10_000_000);
            assert!(Subject::new(&text, &mut steps).find(&regex, 0).is_none());
            10_000_000 - steps
        };
        assert!(steps_for(120) <= 10 * steps_for(60), "{source} as {}", printed(source));
        assert!(steps_for(120) < 1_000_000, "{source} as {}", printed(source));
    }
}

#[test]
fn a_class_is_short_and_has_the_same_members() {
    for class in [
        r"\w",
        r"\W",
        r"\d",
        r"[\w--\d]",
        r"\p{XID_Continue}",
        r"[\p{ID_Start}$]",
        r"\p{Greek}",
        r"[^\s\pL]",
        r"[\t-\r]",
        r"[\x00-\x7f]",
        r"[^\S\n]",
        r"[\^&\-\]]",
    ] {
        let text = printed(&format!("/{class}/"));
        assert!(text.len() < 700, "{class} is {text}");
        let members = |regex: &str| {
            let mut sets = vec![];
            pattern_of(
                &parse_expression(&format!("/{}/", regex.replace('/', r"\/"))).unwrap().0,
                &mut sets,
            );
            sets::without(&sets::union(&sets), '\r')
        };
        assert!(members(&text) == members(class), "{class} is {text}");
    }
}
