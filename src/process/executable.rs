//! Finds the `tempograph` program, which supervises solvers and runs benchmarks.

use std::env;
use std::path::PathBuf;
use std::sync::OnceLock;

static CLAIMED: OnceLock<Option<PathBuf>> = OnceLock::new();

/// Records where the `tempograph` program is, whatever its file is called. Only the first call counts.
pub fn claim_executable(path: Option<PathBuf>) {
    CLAIMED.get_or_init(|| path);
}

/// The program that was claimed. For a library's user it is the variable `TEMPOGRAPH`, else a
/// `tempograph` beside the running program or Cargo's folder of tests, else the one on the `PATH`.
pub fn tempograph_executable() -> PathBuf {
    let named = || env::var_os("TEMPOGRAPH").filter(|path| !path.is_empty()).map(PathBuf::from);
    let beside = || {
        let own = env::current_exe().ok()?;
        let folder = own.parent()?;
        let folder = if folder.ends_with("deps") { folder.parent()? } else { folder };
        Some(folder.join("tempograph")).filter(|path| path.is_file())
    };
    CLAIMED.get().cloned().flatten().or_else(named).or_else(beside).unwrap_or_else(|| "tempograph".into())
}
