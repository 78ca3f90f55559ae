//! The bundled grammars. They are a crate so that a packaged `derilex` carries them.

/// Each grammar's name and text. The first whose `files` match serves a file, so `jsonc`, which
/// claims some `.json` files by name, comes before `json`.
pub const BUNDLED: &[(&str, &str)] = &[
    ("c", include_str!("c.dlx")),
    ("derilex", include_str!("derilex.dlx")),
    ("ini", include_str!("ini.dlx")),
    ("javascript", include_str!("javascript.dlx")),
    ("jsonc", include_str!("jsonc.dlx")),
    ("json", include_str!("json.dlx")),
    ("log", include_str!("log.dlx")),
    ("lua", include_str!("lua.dlx")),
    ("python", include_str!("python.dlx")),
    ("rust", include_str!("rust.dlx")),
    ("shell", include_str!("shell.dlx")),
    ("sql", include_str!("sql.dlx")),
    ("toml", include_str!("toml.dlx")),
];
