//! Tokens as HTML and as terminal colours.
