//! A trace's bytes as a stream of clean text: unpacked, in UTF-8, and with `\n` between lines.

use std::io::{self, Cursor, Read};
use std::path::Path;

use encoding_rs::{Decoder, Encoding, UTF_8, WINDOWS_1252};
use flate2::read::MultiGzDecoder;

use super::ReadOptions;
use super::packing::{self, Packing, Zipped};
use crate::base::limits::{MAX_LINE_BYTES, MAX_PACKINGS, MAX_UNPACKED_BYTES, MAX_WHOLE_BYTES};
use crate::base::{Diagnostic, files};

/// Large enough to make system calls rare, and small enough to stay in the processor's cache.
const BLOCK_BYTES: usize = 1 << 17;

type Bytes<'a> = Box<dyn Read + Send + 'a>;

/// An opened trace.
pub struct Input<'a> {
    name: String,
    bytes: Bytes<'a>,
    /// What was read and not yet decoded.
    raw: Vec<u8>,
    head: String,
    /// For any encoding but UTF-8 and Windows-1252.
    decoder: Option<Decoder>,
    /// How many bytes were read, once unpacked, and how many may be.
    size: u64,
    limit: u64,
    is_at_start: bool,
    is_exhausted: bool,
    ended_in_return: bool,
    unfinished_line: String,
    lines_given: usize,
}

/// Whole lines of an input.
pub struct Lines {
    pub text: String,
    /// The number of the first, counted from 1.
    pub first: usize,
}

impl<'a> Input<'a> {
    /// Opens a file, or standard input for `-`.
    pub fn open(path: &Path, options: &ReadOptions) -> Result<Input<'a>, Diagnostic> {
        Input::new(&files::display_name(path), Box::new(options.cancellation.guard(files::open(path)?)))
    }

    /// Looks at the first bytes to see how the rest must be unpacked and decoded.
    pub fn new(name: &str, bytes: Bytes<'a>) -> Result<Input<'a>, Diagnostic> {
        let mut input = Input {
            name: name.to_owned(),
            bytes,
            raw: Vec::new(),
            head: String::new(),
            decoder: None,
            size: 0,
            limit: u64::MAX,
            is_at_start: true,
            is_exhausted: false,
            ended_in_return: false,
            unfinished_line: String::new(),
            lines_given: 0,
        };
        input.fill()?;
        input.unpack()?;
        if let Some(error) = packing::foreign(&input.raw) {
            return Err(error.in_file(name, None));
        }
        let encoding = files::marked_encoding(&input.raw).or_else(|| declared_encoding(&input.raw));
        let encoding = encoding.filter(|encoding| *encoding != UTF_8);
        input.decoder = encoding.map(Encoding::new_decoder);
        let head =
            encoding.map_or_else(|| decode_mixed(input.raw.clone()), |it| it.decode(&input.raw).0.into());
        input.head = head.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        Ok(input)
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The beginning of the text, by which its format is recognised.
    pub fn head(&self) -> &str {
        &self.head
    }

    /// Whether the unpacked bytes start so. It must be asked before any are taken.
    pub fn starts_with(&self, mark: &[u8]) -> bool {
        self.raw.starts_with(mark)
    }

    /// An error about the input as a whole.
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).in_file(&self.name, None)
    }

    /// The next piece of text, which may end anywhere.
    pub fn next_block(&mut self) -> Result<Option<String>, Diagnostic> {
        self.fill()?;
        if self.raw.is_empty() {
            return Ok(None);
        }
        let mut text = self.decode()?;
        if std::mem::take(&mut self.is_at_start) {
            text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
        }
        let follows_return = std::mem::replace(&mut self.ended_in_return, text.ends_with('\r'));
        if follows_return && text.starts_with('\n') {
            text.remove(0);
        }
        if memchr::memchr(b'\r', text.as_bytes()).is_some() {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        Ok(Some(text))
    }

    /// The next lines. A line past the limit on length is an error.
    pub fn next_lines(&mut self) -> Result<Option<Lines>, Diagnostic> {
        let mut text = std::mem::take(&mut self.unfinished_line);
        let first = self.lines_given + 1;
        while let Some(mut block) = self.next_block()? {
            if text.len() + block.find('\n').unwrap_or(block.len()) > MAX_LINE_BYTES {
                return Err(line_too_long(&self.name, first));
            }
            let Some(last_break) = block.rfind('\n') else {
                text.push_str(&block);
                continue;
            };
            self.unfinished_line = block.split_off(last_break + 1);
            text = if text.is_empty() { block } else { text + &block };
            self.lines_given += count_breaks(&text);
            break;
        }
        Ok((!text.is_empty()).then_some(Lines { text, first }))
    }

    /// Lowers the limit on size to what a reader may hold at once.
    pub fn expect_whole(&mut self) {
        self.limit = self.limit.min(MAX_WHOLE_BYTES);
    }

    /// All of the text.
    pub fn into_text(mut self) -> Result<String, Diagnostic> {
        self.expect_whole();
        let mut text = String::new();
        while let Some(block) = self.next_block()? {
            text.push_str(&block);
        }
        Ok(text)
    }

    /// All of the bytes, unpacked but not decoded.
    pub fn into_bytes(mut self) -> Result<Vec<u8>, Diagnostic> {
        self.take_bytes()
    }

    fn take_bytes(&mut self) -> Result<Vec<u8>, Diagnostic> {
        self.expect_whole();
        let mut bytes = Vec::new();
        while !self.raw.is_empty() {
            bytes.append(&mut self.raw);
            self.fill()?;
        }
        Ok(bytes)
    }

    /// Takes off each layer of packing. A workbook stays the zip archive that it is.
    fn unpack(&mut self) -> Result<(), Diagnostic> {
        let (mut layers, mut is_workbook) = (0, false);
        while let Some(packing) = Packing::of(&self.raw).filter(|_| !is_workbook) {
            layers += 1;
            if layers > MAX_PACKINGS {
                return Err(self.error(format!("the file is packed more than {MAX_PACKINGS} times")));
            }
            let mut packed = || {
                let rest = std::mem::replace(&mut self.bytes, Box::new(io::empty()));
                Cursor::new(std::mem::take(&mut self.raw)).chain(rest)
            };
            self.bytes = match packing {
                Packing::Gzip => Box::new(MultiGzDecoder::new(packed())),
                Packing::Zstd => {
                    // `zstd --long` needs a larger window than decoders allow by default.
                    let decoder =
                        zstd::Decoder::new(packed()).and_then(|mut it| it.window_log_max(31).map(|()| it));
                    Box::new(decoder.map_err(|cause| self.error(format!("cannot unpack the file: {cause}")))?)
                }
                Packing::Zip => {
                    let zipped =
                        packing::unzip(self.take_bytes()?).map_err(|it| it.in_file(&self.name, None))?;
                    is_workbook = matches!(zipped, Zipped::Workbook(_));
                    let (Zipped::File(bytes) | Zipped::Workbook(bytes)) = zipped;
                    Box::new(Cursor::new(bytes))
                }
            };
            (self.size, self.limit, self.is_exhausted) = (0, MAX_UNPACKED_BYTES, false);
            self.fill()?;
        }
        Ok(())
    }

    fn fill(&mut self) -> Result<(), Diagnostic> {
        let wanted = BLOCK_BYTES - self.raw.len();
        if self.is_exhausted || wanted == 0 {
            return Ok(());
        }
        self.raw.reserve(wanted);
        let read = self.bytes.by_ref().take(wanted as u64).read_to_end(&mut self.raw);
        let count = read.map_err(|cause| match cause.kind() {
            io::ErrorKind::UnexpectedEof => self.error("the compressed file is cut off"),
            _ => Diagnostic::error(format!("cannot read {}: {cause}", self.name)),
        })?;
        self.is_exhausted = count < wanted;
        self.size += count as u64;
        if self.size > self.limit {
            return Err(packing::too_large(self.limit).in_file(&self.name, None));
        }
        Ok(())
    }

    fn decode(&mut self) -> Result<String, Diagnostic> {
        let mut raw = std::mem::take(&mut self.raw);
        let Some(decoder) = &mut self.decoder else {
            // The last line, or at least the last character, may go on in the next block.
            let last_character = || raw.iter().rev().take(3).position(|byte| *byte >= 0xc0);
            let last_line = memchr::memrchr(b'\n', &raw).map(|end| end + 1);
            if !self.is_exhausted
                && let Some(start) = last_line.or_else(|| Some(raw.len() - last_character()? - 1))
            {
                self.raw = raw.split_off(start);
            }
            return Ok(decode_mixed(raw));
        };
        let mut text = String::with_capacity(3 * raw.len() + 16);
        let (_, _, is_damaged) = decoder.decode_to_string(&raw, &mut text, self.is_exhausted);
        let encoding = decoder.encoding().name();
        if is_damaged { Err(self.error(format!("the file is not valid {encoding}"))) } else { Ok(text) }
    }
}

/// Whether a line is a comment, or the fence around a block that was copied from Markdown.
pub fn is_comment(line: &str) -> bool {
    ["#", "//", "```"].iter().any(|mark| line.starts_with(mark))
}

/// The lines of a text that are neither blank nor comments, without the spaces around them.
pub fn content_lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty() && !is_comment(line))
}

/// The beginning of a text, short enough for a message.
pub fn excerpt(text: &str) -> String {
    let line = text.lines().next().unwrap_or_default();
    let shown = &line[..line.floor_char_boundary(60)];
    if shown.len() < text.len() { format!("{shown}...") } else { shown.to_owned() }
}

/// How many line breaks a text has.
pub fn count_breaks(text: &str) -> usize {
    memchr::memchr_iter(b'\n', text.as_bytes()).count()
}

/// Finds the lines of positions in a text, cheaply if they rise.
pub struct LineCounter<'a> {
    text: &'a str,
    position: usize,
    line: usize,
}

impl<'a> LineCounter<'a> {
    /// A counter for a text that starts on line `first`.
    pub fn new(text: &'a str, first: usize) -> LineCounter<'a> {
        LineCounter { text, position: 0, line: first }
    }

    /// The line of a byte.
    pub fn line_at(&mut self, position: usize) -> usize {
        let passed = &self.text.as_bytes()[position.min(self.position)..position.max(self.position)];
        let breaks = memchr::memchr_iter(b'\n', passed).count();
        self.line = if position < self.position { self.line - breaks } else { self.line + breaks };
        self.position = position;
        self.line
    }
}

/// The error for a line that is past the limit on length.
pub fn line_too_long(file: &str, line: usize) -> Diagnostic {
    let message = format!("the line is longer than the limit of {} MiB", MAX_LINE_BYTES >> 20);
    Diagnostic::error(message).in_file(file, Some(line))
}

/// UTF-8, in which any other byte is read as Windows-1252. So the result does not depend on where blocks end.
pub fn decode_mixed(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|failure| {
        let mut text = String::new();
        for chunk in failure.as_bytes().utf8_chunks() {
            text.push_str(chunk.valid());
            text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
        }
        text
    })
}

/// The encoding that an XML declaration names. Files often claim UTF-16 after they were saved as UTF-8.
fn declared_encoding(head: &[u8]) -> Option<&'static Encoding> {
    let declaration = head.strip_prefix(b"<?xml")?.split(|byte| *byte == b'>').next()?;
    let rest = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = rest.split(|byte| matches!(byte, b'"' | b'\'')).nth(1)?;
    Encoding::for_label(label).filter(|encoding| encoding.is_ascii_compatible())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unpacking_stops_at_the_limit() {
        let endless = flate2::read::GzEncoder::new(io::repeat(b' '), flate2::Compression::none());
        let mut input = Input::new("t", Box::new(endless)).unwrap();
        assert_eq!(input.limit, MAX_UNPACKED_BYTES);
        input.limit = 1 << 20;
        assert!(input.into_text().unwrap_err().message().contains("larger than the limit"));
    }
}
