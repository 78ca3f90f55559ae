//! Character classes and case folding. Each distinct character and class is built once and shared.
//!
//! Members are gathered and sorted once, since regex-syntax sorts again for each one that it adds.
//! Plain ASCII never touches a Unicode table.

use std::sync::LazyLock;

use regex_syntax::ast::{self, Ast, ClassSet, ClassSetBinaryOpKind, ClassSetItem};
use regex_syntax::hir::translate::Translator;
use regex_syntax::hir::{self, Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};
use rustc_hash::FxHashMap;

use super::{Pattern, dialects};
use crate::Diagnostic;
use crate::grammar::problems::{error, nesting_limit, quote};
use crate::limits::{CLASS_RANGES, NESTING};
use crate::regex::{CharSet, Expr, ExprKind};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::grammar) struct Flags {
    pub ignore_case: bool,
    pub dot_is_any: bool,
    pub ignore_space: bool,
    /// `(?-u)`: `\d`, `\s`, `\w` and case folding know only ASCII.
    pub ascii: bool,
}

#[derive(Default)]
pub(in crate::grammar) struct Classes {
    characters: FxHashMap<(char, Flags), Expr>,
    by_text: FxHashMap<(String, Flags), Expr>,
    /// Ranges handled so far, which bounds both time and memory.
    ranges: usize,
}

/// `None` when the limit on ranges, which is reported once, had been passed before.
type Built<T> = Result<T, Option<Box<Diagnostic>>>;

impl Classes {
    pub fn character(&mut self, c: char, flags: Flags) -> Expr {
        let build = || {
            if flags.ignore_case {
                set(&fold(class_of([(c, c)]), flags))
            } else {
                Expr::new(ExprKind::Set(CharSet::single(c)))
            }
        };
        self.characters.entry((c, flags)).or_insert_with(build).clone()
    }

    /// `class` is a dot or any kind of class.
    pub fn class(&mut self, pattern: &Pattern, class: &Ast, flags: Flags) -> Built<Expr> {
        let key = (pattern.text(class.span()).to_owned(), flags);
        if let Some(known) = self.by_text.get(&key) {
            return Ok(known.clone());
        }
        let mut builder = Builder { pattern, flags, ranges: &mut self.ranges };
        let built = match class {
            Ast::ClassBracketed(class) => builder.bracketed(class, 0)?,
            Ast::ClassPerl(class) => builder.perl(class)?,
            Ast::ClassUnicode(class) => builder.unicode(class)?,
            _ if flags.dot_is_any => negated(ClassUnicode::empty(), true),
            _ => negated(class_of([('\n', '\n'), ('\r', '\r')]), true),
        };
        Ok(self.by_text.entry(key).or_insert(set(&built)).clone())
    }
}

struct Builder<'a> {
    pattern: &'a Pattern<'a>,
    flags: Flags,
    ranges: &'a mut usize,
}

impl Builder<'_> {
    fn bracketed(&mut self, class: &ast::ClassBracketed, depth: usize) -> Built<ClassUnicode> {
        Ok(negated(self.set(&class.kind, depth)?, class.negated))
    }

    fn set(&mut self, set: &ClassSet, depth: usize) -> Built<ClassUnicode> {
        if depth > NESTING {
            return Err(Some(nesting_limit(self.pattern.locate(set.span())).into()));
        }
        let class = match set {
            ClassSet::Item(item) => {
                let mut members = vec![];
                self.gather(item, depth, &mut members)?;
                self.folded(ClassUnicode::new(members), set.span())?
            }
            ClassSet::BinaryOp(operation) => {
                let mut left = self.set(&operation.lhs, depth + 1)?;
                let right = self.set(&operation.rhs, depth + 1)?;
                match operation.kind {
                    ClassSetBinaryOpKind::Intersection => left.intersect(&right),
                    ClassSetBinaryOpKind::Difference => left.difference(&right),
                    ClassSetBinaryOpKind::SymmetricDifference => left.symmetric_difference(&right),
                }
                left
            }
        };
        self.charge(class.ranges().len(), set.span())?;
        Ok(class)
    }

    fn gather(
        &mut self,
        item: &ClassSetItem,
        depth: usize,
        members: &mut Vec<ClassUnicodeRange>,
    ) -> Built<()> {
        match item {
            ClassSetItem::Empty(_) => {}
            ClassSetItem::Literal(it) => members.push(ClassUnicodeRange::new(it.c, it.c)),
            ClassSetItem::Range(it) => members.push(ClassUnicodeRange::new(it.start.c, it.end.c)),
            ClassSetItem::Ascii(it) => {
                let class = self.folded(ascii_class(it.kind.clone(), it.span), &it.span)?;
                members.extend(negated(class, it.negated).iter());
            }
            ClassSetItem::Unicode(it) => members.extend(self.unicode(it)?.iter()),
            ClassSetItem::Perl(it) => members.extend(self.perl(it)?.iter()),
            ClassSetItem::Bracketed(it) => members.extend(self.bracketed(it, depth + 1)?.iter()),
            ClassSetItem::Union(it) => {
                it.items.iter().try_for_each(|item| self.gather(item, depth, members))?;
            }
        }
        Ok(())
    }

    fn perl(&mut self, class: &ast::ClassPerl) -> Built<ClassUnicode> {
        if !self.flags.ascii {
            return self.named(&Ast::class_perl(class.clone()));
        }
        let kind = match class.kind {
            ast::ClassPerlKind::Digit => ast::ClassAsciiKind::Digit,
            ast::ClassPerlKind::Space => ast::ClassAsciiKind::Space,
            ast::ClassPerlKind::Word => ast::ClassAsciiKind::Word,
        };
        Ok(negated(ascii_class(kind, class.span), class.negated))
    }

    fn unicode(&mut self, class: &ast::ClassUnicode) -> Built<ClassUnicode> {
        // Case is folded before a class is negated.
        let positive = negated(self.named(&Ast::class_unicode(class.clone()))?, class.is_negated());
        Ok(negated(self.folded(positive, &class.span)?, class.is_negated()))
    }

    fn named(&mut self, class: &Ast) -> Built<ClassUnicode> {
        // Past the limit, not even the table is looked up.
        self.charge(0, class.span())?;
        let built = translate(class).map_err(|fault| {
            let message = format!("{}: {}", quote(self.pattern.text(class.span())), fault.kind());
            let diagnostic = error("invalid-regex", self.pattern.locate(class.span()), message);
            Box::new(dialects::posix_property(diagnostic, self.pattern.text(class.span())))
        })?;
        self.charge(built.ranges().len(), class.span())?;
        Ok(built)
    }

    fn folded(&mut self, class: ClassUnicode, span: &ast::Span) -> Built<ClassUnicode> {
        if !self.flags.ignore_case {
            return Ok(class);
        }
        if !class.is_ascii() {
            // Folding walks over the cased characters one by one.
            let size = class.iter().map(ClassUnicodeRange::len).sum::<usize>();
            self.charge(size.min(CASED_CHARACTERS), span)?;
        }
        Ok(fold(class, self.flags))
    }

    fn charge(&mut self, ranges: usize, span: &ast::Span) -> Built<()> {
        if *self.ranges > CLASS_RANGES {
            return Err(None);
        }
        *self.ranges += ranges;
        if *self.ranges <= CLASS_RANGES {
            return Ok(());
        }
        let message = format!(
            "the grammar's different classes pass the limit of {CLASS_RANGES} character ranges here"
        );
        Err(Some(error("class-limit", self.pattern.locate(span), message).into()))
    }
}

/// Roughly how many characters have another case.
const CASED_CHARACTERS: usize = 3000;

/// Holds every character that simple case folding relates to another.
static CASED: LazyLock<ClassUnicode> = LazyLock::new(|| {
    into_class(regex_syntax::parse(r"\p{Changes_When_Casemapped}").expect("a known property"))
});

fn fold(mut class: ClassUnicode, flags: Flags) -> ClassUnicode {
    let others = if flags.ascii || class.is_ascii() {
        let ascii = class.iter().flat_map(|range| range.start()..=range.end().min('z'));
        let letters = ascii.filter(char::is_ascii_alphabetic).map(|c| c.to_ascii_lowercase());
        let cases = letters.flat_map(|c| match c {
            'k' if !flags.ascii => [c, 'K', '\u{212A}'],
            's' if !flags.ascii => [c, 'S', 'ſ'],
            _ => [c, c, c.to_ascii_uppercase()],
        });
        class_of(cases.map(|c| (c, c)))
    } else {
        // regex-syntax would visit every member, which may be a million.
        let mut cased = class.clone();
        cased.intersect(&CASED);
        cased.case_fold_simple();
        cased
    };
    class.union(&others);
    class
}

fn negated(class: ClassUnicode, negate: bool) -> ClassUnicode {
    if !negate {
        return class;
    }
    // By way of a `CharSet`, which joins the two sides of the surrogate gap.
    let mut class = class_of(CharSet::from(&class).ranges().iter().copied());
    class.negate();
    class
}

fn ascii_class(kind: ast::ClassAsciiKind, span: ast::Span) -> ClassUnicode {
    let item = ClassSetItem::Ascii(ast::ClassAscii { span, kind, negated: false });
    let class = ast::ClassBracketed { span, negated: false, kind: ClassSet::Item(item) };
    translate(&Ast::class_bracketed(class)).expect("an ASCII class needs no table")
}

fn translate(class: &Ast) -> Result<ClassUnicode, Box<hir::Error>> {
    Ok(into_class(Translator::new().translate("", class)?))
}

fn into_class(hir: Hir) -> ClassUnicode {
    match hir.into_kind() {
        HirKind::Class(Class::Unicode(class)) => class,
        HirKind::Literal(one) => class_of(String::from_utf8_lossy(&one.0).chars().map(|c| (c, c))),
        _ => ClassUnicode::empty(),
    }
}

fn class_of(ranges: impl IntoIterator<Item = (char, char)>) -> ClassUnicode {
    ClassUnicode::new(ranges.into_iter().map(|(first, last)| ClassUnicodeRange::new(first, last)))
}

fn set(class: &ClassUnicode) -> Expr {
    Expr::new(ExprKind::Set(class.into()))
}
