//! Finds a followed file again after it has been rotated: renamed, or copied and then emptied.

use std::fs::{self, File, Metadata};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::base::files;

/// A file is known again by this many of the bytes that were last read from it.
pub const MARK_BYTES: usize = 512;

/// How far a followed file has been read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position {
    pub(super) inode: u64,
    pub(super) offset: u64,
    /// A checksum of the bytes just before `offset`.
    pub(super) mark: u32,
}

impl Position {
    /// The bytes just before it in a file, if they are those that were read.
    pub(super) fn confirmed_by(&self, file: &File) -> Option<Vec<u8>> {
        let mut bytes = vec![0; self.offset.min(MARK_BYTES as u64) as usize];
        let start = self.offset - bytes.len() as u64;
        file.read_exact_at(&mut bytes, start).ok()?;
        (files::checksum(&bytes) == self.mark).then_some(bytes)
    }

    /// The file that now has what was read from `path`, with the bytes just before this position.
    pub(super) fn find(&self, path: &Path) -> Option<(File, Vec<u8>)> {
        let is_same = |file: &Metadata| file.ino() == self.inode;
        let mut candidates = neighbours(path);
        candidates.retain(|(other, file)| is_same(file) || self.offset > 0 && is_rotation(path, other));
        candidates.sort_by_key(|(_, file)| (!is_same(file), std::cmp::Reverse(file.modified().ok())));
        // A file may also have been moved to another disk, or be behind a link.
        let is_candidate = self.offset > 0 || fs::metadata(path).is_ok_and(|file| is_same(&file));
        let paths =
            candidates.into_iter().map(|(other, _)| other).chain(is_candidate.then(|| path.to_owned()));
        paths.filter_map(|path| File::open(path).ok()).find_map(|file| {
            let recent = self.confirmed_by(&file)?;
            Some((file, recent))
        })
    }
}

/// The file to read after one that is no longer at `path`, once there is one. Until that has something in it, the
/// writer may still be writing to the old one.
pub fn successor(path: &Path, old: &Metadata) -> Option<PathBuf> {
    let is_old = |file: &Metadata| (file.dev(), file.ino()) == (old.dev(), old.ino());
    let newest = fs::metadata(path).ok();
    if newest.as_ref().is_some_and(is_old) {
        return None;
    }
    // It may have been rotated several times meanwhile.
    let is_between = |(other, file): &(PathBuf, Metadata)| {
        is_rotation(path, other)
            && file.len() > 0
            && file.modified().ok() > old.modified().ok()
            && !is_old(file)
    };
    let between =
        neighbours(path).into_iter().filter(is_between).min_by_key(|(_, file)| file.modified().ok());
    between.map(|(other, _)| other).or_else(|| newest.filter(|file| file.len() > 0).map(|_| path.to_owned()))
}

fn neighbours(path: &Path) -> Vec<(PathBuf, Metadata)> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries
        .filter_map(|entry| Some((entry.path(), entry.metadata().ok().filter(Metadata::is_file)?)))
        .collect()
}

/// Whether a file is named as rotation names the older ones: `app.log.1` or `app.log-20250506`.
fn is_rotation(path: &Path, other: &Path) -> bool {
    let [own, other] = [path, other].map(|path| path.file_name().unwrap_or_default().to_string_lossy());
    let is_number = |rest: &str| rest.bytes().all(|byte| byte.is_ascii_digit() || b".-_".contains(&byte));
    let suffix = other.strip_prefix(&*own).and_then(|rest| rest.strip_prefix(['.', '-', '_']));
    suffix.is_some_and(|rest| !rest.is_empty() && is_number(rest))
}
