//! A scratch folder with a home of its own, so that no test sees the user's grammars.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use tempfile::TempDir;
use tower_lsp::lsp_types::Url;

pub struct Project {
    folder: TempDir,
    binary: PathBuf,
    memory_mib: Option<usize>,
}

#[derive(Debug, PartialEq)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

/// With the system's own separators.
pub fn native(path: &str) -> String {
    path.replace('/', std::path::MAIN_SEPARATOR_STR)
}

impl Project {
    pub fn new() -> Self {
        let root = dunce::canonicalize(std::env::temp_dir()).unwrap();
        let folder = TempDir::with_prefix_in("derilex-", root).unwrap();
        fs::create_dir(folder.path().join("project")).unwrap();
        Self { folder, binary: env!("CARGO_BIN_EXE_derilex").into(), memory_mib: None }
    }

    /// With `.derilex/toy.dlx`.
    pub fn with_grammar(grammar: &str) -> Self {
        let project = Self::new();
        project.write(".derilex/toy.dlx", grammar);
        project
    }

    /// Runs another `derilex` than the one under test.
    pub fn running(self, binary: PathBuf) -> Self {
        Self { binary, ..self }
    }

    pub fn runs_this_build(&self) -> bool {
        self.binary.as_os_str() == env!("CARGO_BIN_EXE_derilex")
    }

    /// Caps the heap and thread stacks of every command from now on.
    #[cfg(target_os = "linux")]
    pub fn capped(self, mib: usize) -> Self {
        Self { memory_mib: Some(mib), ..self }
    }

    /// The user's configuration folder is `../config`.
    pub fn path(&self, name: &str) -> PathBuf {
        match name.strip_prefix("../") {
            Some(name) => self.folder.path().join(native(name)),
            None => self.folder.path().join("project").join(native(name)),
        }
    }

    pub fn uri(&self, name: &str) -> String {
        Url::from_file_path(self.path(name)).unwrap().into()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    /// `derilex ARGS` in the project's folder, with all three streams piped.
    pub fn command(&self, args: &[&str]) -> Command {
        let binary = self.binary.to_str().unwrap();
        let mut command = Command::new(self.memory_mib.map_or(binary, |_| "sh"));
        if let Some(mib) = self.memory_mib {
            command.args(["-c", &format!("ulimit -d {} && exec \"$@\"", mib << 10), "sh", binary]);
        }
        command.args(args).current_dir(self.path(""));
        command.envs(["XDG_CONFIG_HOME", "APPDATA"].map(|name| (name, self.path("../config"))));
        for name in ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE", "DERILEX_LOG", "DERILEX_WATCH"] {
            command.env_remove(name);
        }
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, args: &[&str]) -> Run {
        self.run_with_input(args, "")
    }

    pub fn run_with_input(&self, args: &[&str], input: impl AsRef<[u8]>) -> Run {
        Run::of(&mut self.command(args), input.as_ref())
    }
}

impl Run {
    pub fn of(command: &mut Command, input: &[u8]) -> Self {
        let mut child = command.spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            // A command may end without reading.
            scope.spawn(move || stdin.write_all(input).is_ok());
            child.wait_with_output().unwrap()
        });
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|s| String::from_utf8(s).unwrap());
        let code = output.status.code().unwrap_or_else(|| panic!("{}: {stderr}", output.status));
        Self { code, stdout, stderr }
    }

    /// Asserts the exit status and that standard error mentions something.
    #[track_caller]
    pub fn says(&self, code: i32, part: &str) {
        assert!(self.code == code && self.stderr.contains(part), "{}: {}", self.code, self.stderr);
    }
}
