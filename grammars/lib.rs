//! The bundled grammars. They are a crate so that a packaged `derilex` carries them.

/// Each grammar's name and text.
pub const BUNDLED: &[(&str, &str)] = &[("json", include_str!("json.dlx"))];
