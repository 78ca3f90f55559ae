//! Why a TextMate grammar can differ from the grammar that it was made from.

/// The likelier causes of a difference come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Cause {
    Size,
    Leaving,
    Parameter,
    Terminator,
    LookBehind,
    GuardOnLaterLine,
    /// A guard can look at a later line, which TextMate cannot, but only because its whitespace,
    /// such as `\s`, also matches a line break.
    BlanksInGuard,
    RegionOverLines,
    LaterLine,
    /// A token can depend on a later line, but only because its whitespace, such as `\s`, also
    /// matches a line break.
    BlanksInToken,
    Depth,
    Guest,
    CarriageReturn,
    LastLine,
    EmptyLine,
    Other,
}

impl Cause {
    #[cfg(test)]
    pub const ALL: [Self; 16] = [
        Self::Size,
        Self::Leaving,
        Self::Parameter,
        Self::Terminator,
        Self::LookBehind,
        Self::GuardOnLaterLine,
        Self::BlanksInGuard,
        Self::RegionOverLines,
        Self::LaterLine,
        Self::BlanksInToken,
        Self::Depth,
        Self::Guest,
        Self::CarriageReturn,
        Self::LastLine,
        Self::EmptyLine,
        Self::Other,
    ];

    /// What goes wrong, and how to avoid it.
    pub fn explanation(self) -> (&'static str, Option<&'static str>) {
        match self {
            Self::Size => (
                "this rule's exact regex would be too large, so it is approximated",
                Some("split it into rules of a mode, or let each text match it in one way only"),
            ),
            Self::Leaving => (
                "TextMate cannot leave modes as this does",
                Some(
                    "pop one mode at a time, and put the rule that pops in every mode that switches \
                     to this one",
                ),
            ),
            Self::Parameter => (
                "TextMate knows a passed text only where it ends the mode that it was passed to",
                Some("use the parameter only in rules that pop, or pass one of a few fixed texts"),
            ),
            Self::Terminator => (
                "TextMate cannot find the end of this region as derilex does",
                Some("use a terminator that lies on one line, or one that starts with `^`"),
            ),
            Self::LookBehind => (
                "TextMate looks behind only a short way, and never at an earlier line",
                Some("switch to a mode that remembers what came before"),
            ),
            Self::GuardOnLaterLine => (
                "TextMate cannot see the next line, which this guard reads",
                Some("take the line break into the token, or decide at the start of the next line"),
            ),
            Self::BlanksInGuard => (
                "TextMate cannot see the next line, and the blanks in this guard can be line breaks",
                Some(r"write /[ \t]*/ for /\s*/, and /[ \t]+/ for /\s+/"),
            ),
            Self::RegionOverLines => (
                "TextMate starts the guest of an `(in …)` group afresh on each line",
                Some("use `embed`"),
            ),
            Self::LaterLine => (
                "TextMate must colour a line before it sees the next, and here a later line decides",
                Some("lex the construct a line at a time, in a mode"),
            ),
            Self::BlanksInToken => (
                "TextMate matches a line at a time, and the blanks in this token can be line breaks",
                Some(r"write /[ \t]+/ for /\s+/, and /[ \t]*/ for /\s*/"),
            ),
            Self::Depth => (
                "TextMate goes on colouring regions that nest deeper than derilex follows them",
                None,
            ),
            Self::Guest => (
                "the guest of this region cannot be exported exactly",
                Some("export that grammar to see why, and change it"),
            ),
            Self::CarriageReturn => (
                "TextMate sees every line end as LF, and this rule treats CRLF differently",
                Some(r"write a line break as /\r\n?|\n/, and leave \r out of classes that lack \n"),
            ),
            Self::LastLine => (
                "TextMate cannot see the end of the text, which this guard asks for",
                Some("use `$`, which holds at the end of each line"),
            ),
            Self::EmptyLine => (
                "Shiki does not show empty lines to a grammar, and here one decides what follows",
                Some("decide by what the lines around it hold; editors are not affected"),
            ),
            Self::Other => ("the TextMate grammar differs here", None),
        }
    }
}
