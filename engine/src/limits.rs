//! The sizes past which derilex refuses, by name, instead of going on.

/// Bytes in a document.
pub const DOCUMENT_BYTES: usize = 256 << 20;
/// Bytes in a grammar file.
pub const GRAMMAR_BYTES: usize = 4 << 20;
/// Globs of one grammar that are used.
#[doc(hidden)]
pub const GLOBS: usize = 1000;
/// Groups and operators inside one another.
pub(crate) const NESTING: usize = 256;
/// Depth of an expression's tree with `let`s expanded. One level of nesting can hold a label, an
/// alternation, a difference and a sequence. Code may recurse on an expression because of this.
pub(crate) const TREE_DEPTH: usize = 5 * NESTING;
/// Nodes in an expression with `let`s expanded.
pub(crate) const EXPRESSION_NODES: usize = 1_000_000;
/// One repetition count.
pub(crate) const REPETITION: u32 = 100_000;
/// Rules that all `include` lines of a grammar bring in together.
pub(crate) const INCLUDED_RULES: usize = 1_000_000;
/// Character ranges handled while building all the different classes of a grammar.
pub(crate) const CLASS_RANGES: usize = 4_000_000;
/// Parameters of one mode.
pub(crate) const PARAMETERS: usize = 4;
/// Grammars that one uses, directly or not.
pub(crate) const USED_GRAMMARS: usize = 64;
/// Bytes in those grammars together.
pub(crate) const USED_BYTES: usize = 4 * GRAMMAR_BYTES;
/// Regions inside one another that are lexed.
pub(crate) const REGIONS: u32 = 16;
/// Modes pushed on top of the first.
pub(crate) const MODE_STACK: usize = 100_000;
/// Brackets that may be open or have no partner, all at one time, and still be paired.
pub(crate) const OPEN_BRACKETS: usize = 100_000;
/// Bytes of cached automata for one grammar.
pub(crate) const CACHE_BYTES: usize = 64 << 20;
/// Diagnostics listed for one text.
#[doc(hidden)]
pub const DIAGNOSTICS: usize = 100;
/// Steps that lexing may take before it has read anything.
pub(crate) const WORK_AT_START: u64 = 200_000_000;
/// Further steps for each byte read.
pub(crate) const WORK_PER_BYTE: u64 = 2_000;
