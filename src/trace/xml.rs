//! XML as a stream of elements, of which the small ones are read whole.

use std::io::{self, BufRead, Read};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::input::Input;
use crate::base::Diagnostic;
use crate::base::limits::{MAX_LINE_BYTES, MAX_NESTING};

/// A position in an XML document.
pub struct Xml<'a> {
    reader: Reader<Feed<'a>>,
    buffer: Vec<u8>,
    depth: usize,
}

/// An element. It has its text and children once [`Xml::complete`] has read them.
pub struct Tag {
    /// Its name, then each attribute's name and value, each after a NUL, which XML cannot contain.
    packed: String,
    pub text: String,
    pub children: Vec<Tag>,
    pub line: usize,
}

impl Tag {
    /// Its name without a namespace prefix.
    pub fn name(&self) -> &str {
        self.parts().next().unwrap_or_default()
    }

    /// The value of an attribute.
    pub fn get(&self, key: &str) -> Option<&str> {
        let mut parts = self.parts().skip(1);
        std::iter::from_fn(|| parts.next().zip(parts.next()))
            .find(|(name, _)| *name == key)
            .map(|(_, value)| value)
    }

    /// The value of an attribute that must be there.
    pub fn need(&self, key: &str, file: &str) -> Result<&str, Diagnostic> {
        self.get(key).ok_or_else(|| {
            Diagnostic::error(format!("this `{}` has no `{key}`", self.name())).in_file(file, Some(self.line))
        })
    }

    /// The children of its children of this name.
    pub fn within<'a>(&'a self, group: &'a str) -> impl Iterator<Item = &'a Tag> {
        self.children.iter().filter(move |child| child.name() == group).flat_map(|child| &child.children)
    }

    fn parts(&self) -> impl Iterator<Item = &str> {
        self.packed.split('\0')
    }

    fn new(start: &BytesStart, line: usize) -> Result<Tag, String> {
        if start.contains('\0') {
            return Err("a tag contains a NUL character".to_owned());
        }
        let mut packed = String::with_capacity(start.len());
        packed.push_str(start.local_name().as_ref());
        for attribute in start.attributes() {
            let attribute = attribute.map_err(|cause| cause.to_string())?;
            let value =
                attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|cause| cause.to_string())?;
            packed.extend(["\0", attribute.key.as_ref(), "\0", &value]);
        }
        Ok(Tag { packed, text: String::new(), children: Vec::new(), line })
    }
}

impl<'a> Xml<'a> {
    /// Opens the root element, which must have this name.
    pub fn open(input: Input<'a>, root: &str) -> Result<Xml<'a>, Diagnostic> {
        let mut reader = Reader::from_reader(Feed {
            input,
            block: String::new(),
            used: 0,
            run: 0,
            line: 1,
            failure: None,
        });
        reader.config_mut().expand_empty_elements = true;
        let mut xml = Xml { reader, buffer: Vec::new(), depth: 0 };
        match xml.next_child()? {
            Some(tag) if tag.name() == root => Ok(xml),
            _ => Err(xml.error(format!("expected an XML document whose root is `{root}`"))),
        }
    }

    /// Opens the next child of the innermost open element, or closes that element and gives `None`.
    pub fn next_child(&mut self) -> Result<Option<Tag>, Diagnostic> {
        self.advance(&mut String::new())
    }

    /// Reads the rest of the element that was opened last.
    pub fn complete(&mut self, mut tag: Tag) -> Result<Tag, Diagnostic> {
        while let Some(child) = self.advance(&mut tag.text)? {
            tag.children.push(self.complete(child)?);
        }
        Ok(tag)
    }

    /// Reads each child of the innermost open element whole.
    pub fn each_child(
        &mut self,
        mut visit: impl FnMut(&Tag) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        while let Some(child) = self.next_child()? {
            visit(&self.complete(child)?)?;
        }
        Ok(())
    }

    /// Fails if another element follows the root.
    pub fn finish(mut self) -> Result<(), Diagnostic> {
        self.next_child()?.map_or(Ok(()), |_| Err(self.error("a second document follows the first")))
    }

    fn advance(&mut self, text: &mut String) -> Result<Option<Tag>, Diagnostic> {
        let fault = loop {
            self.buffer.clear();
            self.reader.get_mut().run = 0;
            let line = self.reader.get_ref().line;
            match self.reader.read_event_into(&mut self.buffer) {
                Ok(Event::Start(_)) if self.depth == MAX_NESTING => {
                    break format!("nested more than {MAX_NESTING} levels deep");
                }
                Ok(Event::Start(start)) => match Tag::new(&start, line) {
                    Ok(tag) => {
                        self.depth += 1;
                        return Ok(Some(tag));
                    }
                    Err(cause) => break format!("invalid XML: {cause}"),
                },
                Ok(Event::End(_)) => {
                    self.depth -= 1;
                    return Ok(None);
                }
                Ok(Event::Eof) if self.depth == 0 => return Ok(None),
                Ok(Event::Eof) => break "the XML is cut off: an element is never closed".to_owned(),
                Ok(Event::Text(more)) if text.is_empty() && more.trim_ascii().is_empty() => {}
                Ok(Event::Text(more)) => text.push_str(&more),
                Ok(Event::CData(more)) => text.push_str(&more),
                Ok(Event::GeneralRef(entity)) => {
                    match quick_xml::escape::unescape(&format!("&{};", &*entity)) {
                        Ok(more) => text.push_str(&more),
                        Err(cause) => break format!("invalid XML: {cause}"),
                    }
                }
                Ok(_) => {}
                Err(quick_xml::Error::IllFormed(cause)) => break format!("invalid XML: {cause}"),
                Err(quick_xml::Error::Syntax(cause)) => {
                    break format!("the XML is cut off or damaged: {cause}");
                }
                Err(cause) => break format!("invalid XML: {cause}"),
            }
        };
        Err(self.reader.get_mut().failure.take().unwrap_or_else(|| self.error(fault)))
    }

    fn error(&self, message: impl Into<String>) -> Diagnostic {
        let feed = self.reader.get_ref();
        Diagnostic::error(message).in_file(feed.input.name(), Some(feed.line))
    }
}

/// Hands the decoded input to the XML parser, and counts the lines that it takes.
struct Feed<'a> {
    input: Input<'a>,
    block: String,
    used: usize,
    /// How many bytes the present tag or text has taken.
    run: usize,
    line: usize,
    failure: Option<Diagnostic>,
}

impl Read for Feed<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(into)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Feed<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.used == self.block.len() {
            let next = match self.run > MAX_LINE_BYTES {
                true => Err(self.input.error(format!(
                    "a tag or text is longer than the limit of {} MiB",
                    MAX_LINE_BYTES >> 20
                ))),
                false => self.input.next_block(),
            };
            match next {
                Ok(Some(block)) => (self.block, self.used) = (block, 0),
                Ok(None) => break,
                Err(failure) => return Err(io::Error::other(self.failure.insert(failure).message())),
            }
        }
        Ok(&self.block.as_bytes()[self.used..])
    }

    fn consume(&mut self, count: usize) {
        self.line += memchr::memchr_iter(b'\n', &self.block.as_bytes()[self.used..self.used + count]).count();
        self.used += count;
        self.run += count;
    }
}
