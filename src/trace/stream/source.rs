//! The lines of a pipe, or of a file that is followed as it grows and is rotated, as soon as each is whole.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

use encoding_rs::{Encoding, UTF_8, UTF_16BE};

use super::rotation::{self, MARK_BYTES, Position};
use crate::base::limits::MAX_LINE_BYTES;
use crate::base::{Diagnostic, files};
use crate::trace::input::decode_mixed;
use crate::trace::packing::{self, Packing};

const BLOCK_BYTES: usize = 1 << 18;

/// How long to wait for input at a time. A followed file is looked at this often.
const PAUSE: Duration = Duration::from_millis(5);

/// What a source has next.
#[derive(Debug)]
pub enum Arrival {
    /// Whole lines, each with `\n` at its end.
    Lines(String),
    /// A line that is passed over, as it is beyond the limit on length.
    LongLine,
    /// The end of a file that has been rotated. The next one follows.
    Rotation,
    Warning(Diagnostic),
    /// Nothing, for now.
    Silence,
    End,
}

/// Standard input, another pipe, or a followed file.
pub struct Source {
    path: PathBuf,
    /// Missing while there is no file to follow.
    file: Option<File>,
    is_followed: bool,
    inode: u64,
    /// How many bytes of the file have been given out, and the last of those.
    offset: u64,
    recent: Vec<u8>,
    /// What has been read after those.
    unfinished: Vec<u8>,
    /// Whether the present line is too long.
    is_skipping: bool,
    is_exhausted: bool,
    /// Missing until the first bytes have come.
    encoding: Option<&'static Encoding>,
    waiting: Vec<Arrival>,
    block: Vec<u8>,
}

impl Source {
    /// Opens `-` or a path. A regular file is followed, from its start or from where it was `left`.
    pub fn open(path: &Path, left: Option<Position>) -> Result<Source, Diagnostic> {
        let cannot_read = |cause| files::cannot("read", path, &cause);
        let mut source = Source {
            path: path.to_owned(),
            file: None,
            is_followed: !files::is_standard_stream(path)
                && fs::metadata(path).ok().is_none_or(|it| it.is_file()),
            inode: 0,
            offset: 0,
            recent: Vec::new(),
            unfinished: Vec::new(),
            is_skipping: false,
            is_exhausted: false,
            encoding: None,
            waiting: Vec::new(),
            block: vec![0; BLOCK_BYTES],
        };
        if files::is_standard_stream(path) {
            source.file = Some(io::stdin().as_fd().try_clone_to_owned().map_err(cannot_read)?.into());
        } else if let Some(left) = left.filter(|left| source.is_followed && *left != Position::default()) {
            source.resume(left);
        } else if !source.begin(path)? {
            source.warn("there is no such file yet, so the monitor waits for it");
        }
        Ok(source)
    }

    /// How far it has been read, if it is followed.
    pub fn position(&self) -> Option<Position> {
        self.is_followed.then(|| Position {
            inode: self.inode,
            offset: self.offset,
            mark: files::checksum(&self.recent),
        })
    }

    /// What comes next. It waits for that only a moment.
    pub fn next(&mut self) -> Result<Arrival, Diagnostic> {
        if let Some(arrival) = self.waiting.pop() {
            return Ok(arrival);
        }
        let path = self.path.clone();
        let arrival = match (self.is_followed, self.file.is_some() || self.begin(&path)?) {
            (true, true) => self.follow()?,
            (true, false) => Arrival::Silence,
            (false, _) => return self.read_pipe(),
        };
        if matches!(arrival, Arrival::Silence) {
            std::thread::sleep(PAUSE);
        }
        Ok(arrival)
    }

    fn read_pipe(&mut self) -> Result<Arrival, Diagnostic> {
        let Some(mut pipe) = self.file.as_ref().filter(|_| !self.is_exhausted) else {
            return Ok(Arrival::End);
        };
        let mut wanted = libc::pollfd { fd: pipe.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        // SAFETY: `poll` is given one valid entry, and writes only into it.
        if unsafe { libc::poll(&mut wanted, 1, 4 * PAUSE.as_millis() as i32) } <= 0 {
            return Ok(Arrival::Silence);
        }
        match pipe.read(&mut self.block) {
            Ok(count) => {
                self.is_exhausted = count == 0;
                self.lines(count)
            }
            Err(cause) if [io::ErrorKind::Interrupted, io::ErrorKind::WouldBlock].contains(&cause.kind()) => {
                Ok(Arrival::Silence)
            }
            Err(cause) => Err(files::cannot("read", &self.path, &cause)),
        }
    }

    fn follow(&mut self) -> Result<Arrival, Diagnostic> {
        let cannot_read = |cause| files::cannot("read", &self.path, &cause);
        let (Some(file), Some(position)) = (&self.file, self.position()) else { return Ok(Arrival::Silence) };
        let end = self.offset + self.unfinished.len() as u64;
        let count = file.read_at(&mut self.block, end).map_err(cannot_read)?;
        let metadata = file.metadata().map_err(cannot_read)?;
        if metadata.len() < end || position.confirmed_by(file).is_none() {
            self.resume(position);
            return Ok(Arrival::Lines(String::new()));
        }
        if count > 0 {
            return self.lines(count);
        }
        let Some(next) = rotation::successor(&self.path, &metadata) else { return Ok(Arrival::Silence) };
        // The last lines may have come just before the rotation.
        if file.metadata().map_err(cannot_read)?.len() > end {
            return Ok(Arrival::Lines(String::new()));
        }
        if !self.unfinished.is_empty() {
            return self.lines(0);
        }
        self.begin(&next)?;
        Ok(Arrival::Rotation)
    }

    /// Starts on a file. Tells whether there is one.
    fn begin(&mut self, path: &Path) -> Result<bool, Diagnostic> {
        match File::open(path) {
            Ok(file) => self.take_up(Some(file), 0, Vec::new()),
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => self.take_up(None, 0, Vec::new()),
            Err(cause) => return Err(files::cannot("read", path, &cause)),
        }
        Ok(self.file.is_some())
    }

    /// Goes on from a position, in whichever file has it now.
    fn resume(&mut self, left: Position) {
        if let Some((file, recent)) = left.find(&self.path) {
            return self.take_up(Some(file), left.offset, recent);
        }
        self.take_up(None, 0, Vec::new());
        self.warn("the file was emptied or replaced, so it is read from its start, and lines before that may be lost");
        self.waiting.push(Arrival::Rotation);
    }

    fn take_up(&mut self, file: Option<File>, offset: u64, recent: Vec<u8>) {
        let mut head = [0; 4];
        let length = file.as_ref().and_then(|file| file.read_at(&mut head, 0).ok()).unwrap_or(0);
        self.encoding = (offset > 0).then(|| files::marked_encoding(&head[..length]).unwrap_or(UTF_8));
        self.inode = file.as_ref().and_then(|file| file.metadata().ok()).map_or(0, |file| file.ino());
        (self.file, self.offset, self.recent, self.is_skipping) = (file, offset, recent, false);
        self.unfinished.clear();
    }

    fn warn(&mut self, message: &str) {
        self.waiting.push(Arrival::Warning(
            Diagnostic::warning(message).in_file(files::display_name(&self.path), None),
        ));
    }

    /// The lines that are whole once so many bytes of the block are added. With none, the file has ended.
    fn lines(&mut self, count: usize) -> Result<Arrival, Diagnostic> {
        let searched = self.unfinished.len().saturating_sub(4);
        self.unfinished.extend_from_slice(&self.block[..count]);
        let Some(encoding) = self.encoding(count == 0)? else { return Ok(Arrival::Lines(String::new())) };
        // In UTF-16 each character has two bytes.
        let (width, low) = if encoding == UTF_8 { (1, 0) } else { (2, usize::from(encoding == UTF_16BE)) };
        let is =
            |unit: &[u8], wanted: &[u8]| wanted.contains(&unit[low]) && (width == 1 || unit[1 - low] == 0);
        let skipped = searched / width;
        let mut units = self.unfinished[skipped * width..].chunks_exact(width);
        let is_end = |unit: &[u8]| is(unit, b"\n\r");
        let last = if self.is_skipping { units.position(is_end) } else { units.rposition(is_end) };
        let is_too_long = self.unfinished.len() > MAX_LINE_BYTES;
        let length = match last {
            Some(last) if count > 0 || self.is_skipping => (skipped + last + 1) * width,
            _ if count == 0 => self.unfinished.len(),
            _ if is_too_long || self.is_skipping => self.unfinished.len() / width * width,
            _ => 0,
        };
        let follows_return = self.recent.rchunks_exact(width).next().is_some_and(|unit| is(unit, b"\r"));
        let is_first = self.offset == 0;
        let bytes = self.give_out(length);
        if self.is_skipping || is_too_long && last.is_none() {
            let was_skipping = std::mem::replace(&mut self.is_skipping, last.is_none());
            let rest = std::mem::take(&mut self.unfinished);
            self.block[..rest.len()].copy_from_slice(&rest);
            return match was_skipping {
                true if !rest.is_empty() => self.lines(rest.len()),
                true => Ok(Arrival::Lines(String::new())),
                false => Ok(Arrival::LongLine),
            };
        }
        let mut text = match encoding == UTF_8 {
            true => decode_mixed(bytes),
            false => encoding.decode_without_bom_handling(&bytes).0.into_owned(),
        };
        if follows_return && text.starts_with('\n') || is_first && text.starts_with('\u{feff}') {
            text.remove(0);
        }
        if memchr::memchr(b'\r', text.as_bytes()).is_some() {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        text.extend((!text.is_empty() && !text.ends_with('\n')).then_some('\n'));
        Ok(Arrival::Lines(text))
    }

    /// Takes the first bytes of those that have been read.
    fn give_out(&mut self, length: usize) -> Vec<u8> {
        if length == 0 {
            return Vec::new();
        }
        let rest = self.unfinished.split_off(length);
        let bytes = std::mem::replace(&mut self.unfinished, rest);
        self.offset += length as u64;
        self.recent.extend_from_slice(&bytes[length.saturating_sub(MARK_BYTES)..]);
        self.recent.drain(..self.recent.len().saturating_sub(MARK_BYTES));
        bytes
    }

    /// The encoding, as soon as the first bytes show it.
    fn encoding(&mut self, is_all: bool) -> Result<Option<&'static Encoding>, Diagnostic> {
        let head = &self.unfinished;
        if self.encoding.is_none() && (head.len() >= 4 || is_all || head.ends_with(b"\n")) {
            let packed = Packing::of(head).map(|_| {
                Diagnostic::error("a packed file cannot be read as a stream")
                    .with_help("unpack it into a pipe, as with `zcat FILE |`")
            });
            if let Some(error) = packed.or_else(|| packing::foreign(head)) {
                return Err(error.in_file(files::display_name(&self.path), None));
            }
            self.encoding = Some(files::marked_encoding(head).unwrap_or(UTF_8));
        }
        Ok(self.encoding)
    }
}
