//! The comments, brackets, quotes, folds and outline of any language.
