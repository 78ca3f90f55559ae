//! The bundled grammars. They are a crate so that a packaged `derilex` carries them.

/// Each grammar's name and text. The first whose `files` match serves a file, unless a later one's
/// `firstline` matches too. So `jsonc` comes before `json` and `sql` before `mysql`, and the
/// grammars that claim a name with any extension, such as `Makefile.*`, come last.
pub const BUNDLED: &[(&str, &str)] = &[
    ("c", include_str!("c.dlx")),
    ("cpp", include_str!("cpp.dlx")),
    ("css", include_str!("css.dlx")),
    ("csv", include_str!("csv.dlx")),
    ("derilex", include_str!("derilex.dlx")),
    ("diff", include_str!("diff.dlx")),
    ("go", include_str!("go.dlx")),
    ("hcl", include_str!("hcl.dlx")),
    ("html", include_str!("html.dlx")),
    ("javascript", include_str!("javascript.dlx")),
    ("jsonc", include_str!("jsonc.dlx")),
    ("json", include_str!("json.dlx")),
    ("lua", include_str!("lua.dlx")),
    ("markdown", include_str!("markdown.dlx")),
    ("python", include_str!("python.dlx")),
    ("rust", include_str!("rust.dlx")),
    ("shell", include_str!("shell.dlx")),
    ("sql", include_str!("sql.dlx")),
    ("mysql", include_str!("mysql.dlx")),
    ("toml", include_str!("toml.dlx")),
    ("tsx", include_str!("tsx.dlx")),
    ("typescript", include_str!("typescript.dlx")),
    ("xml", include_str!("xml.dlx")),
    ("yaml", include_str!("yaml.dlx")),
    ("ini", include_str!("ini.dlx")),
    ("log", include_str!("log.dlx")),
    ("dockerfile", include_str!("dockerfile.dlx")),
    ("make", include_str!("make.dlx")),
];
