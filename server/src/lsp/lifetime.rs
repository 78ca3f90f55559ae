//! Ends the server with its editor, even if another process keeps the input open.

use std::time::Duration;

const INTERVAL: Duration = Duration::from_millis(500);

pub fn exit_with(process: u32) {
    // From inside a container the editor's id names no process, and that is no reason to stop.
    if !is_alive(process) {
        return;
    }
    let _ = std::thread::Builder::new().name("lifetime".into()).spawn(move || {
        while is_alive(process) {
            std::thread::sleep(INTERVAL);
        }
        std::process::exit(1)
    });
}

#[cfg(unix)]
fn is_alive(process: u32) -> bool {
    use rustix::process::{Pid, test_kill_process};
    let is_zombie = std::fs::read_to_string(format!("/proc/{process}/stat"))
        .is_ok_and(|stat| stat.rsplit(')').next().is_some_and(|rest| rest.starts_with(" Z")));
    let pid = i32::try_from(process).ok().and_then(Pid::from_raw);
    !is_zombie && pid.is_some_and(|pid| test_kill_process(pid) != Err(rustix::io::Errno::SRCH))
}

/// Elsewhere the end of the input is the only sign.
#[cfg(not(unix))]
fn is_alive(_: u32) -> bool {
    false
}
