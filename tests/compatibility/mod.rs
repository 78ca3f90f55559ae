//! What each release promised, held to its word.
