//! The records of a batch file: one a line, or the elements of one JSON array.

use std::{
    io::{BufRead, BufReader, Read},
    path::Path,
};

use serde_json::Value;

use crate::driver::files;
use crate::expr::{Error, Result, limits};

/// A record with the number of the line on which it begins. One that is too long is an error of its own.
pub type Numbered = (usize, Result<String>);

/// The records in order. An error among them is one that ends the reading.
pub fn read(path: &Path) -> Result<impl Iterator<Item = Result<Numbered>> + Send + use<>> {
    let mut splitter = Splitter {
        reader: BufReader::new(files::open(path)?),
        line: 1,
        after_return: false,
        layout: Layout::Unknown,
    };
    let path = path.to_owned();
    Ok(std::iter::from_fn(move || {
        splitter
            .next()
            .map_err(|error| files::failed("read", &path, error))
            .transpose()
    }))
}

/// The JSON object in a text, or `Null` if it holds none.
pub fn object(text: &Result<String>) -> Value {
    let parsed = text
        .as_ref()
        .ok()
        .and_then(|text| serde_json::from_str(text).ok());
    parsed.filter(Value::is_object).unwrap_or_default()
}

/// The `id` that the answer to a record has. It is `Null` for a record with none.
pub fn id(record: &Result<String>) -> Value {
    object(record)["id"].clone()
}

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    Unknown,
    Lines,
    Array,
}

struct Splitter {
    reader: BufReader<Box<dyn Read + Send>>,
    line: usize,
    after_return: bool,
    layout: Layout,
}

/// How far a JSON value has been read.
#[derive(Default)]
struct Nesting {
    depth: usize,
    in_string: bool,
    escaped: bool,
}

impl Nesting {
    /// Takes a byte, and tells whether it ends an element of the array around the value.
    fn ends_element(&mut self, byte: u8) -> bool {
        match (byte, self.in_string) {
            _ if std::mem::take(&mut self.escaped) => {}
            (b'\\', true) => self.escaped = true,
            (b'"', _) => self.in_string = !self.in_string,
            (b',' | b']', false) if self.depth == 0 => return true,
            (b'{' | b'[', false) => self.depth += 1,
            (b'}' | b']', false) => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        false
    }
}

impl Splitter {
    fn byte(&mut self) -> std::io::Result<Option<u8>> {
        let Some(&byte) = self.reader.fill_buf()?.first() else {
            return Ok(None);
        };
        self.reader.consume(1);
        self.line += usize::from(byte == b'\r' || (byte == b'\n' && !self.after_return));
        self.after_return = byte == b'\r';
        Ok(Some(byte))
    }

    fn next(&mut self) -> std::io::Result<Option<Numbered>> {
        let (mut bytes, mut nesting, mut first_line) = (Vec::new(), Nesting::default(), self.line);
        while let Some(byte) = self.byte()? {
            let is_blank = byte.is_ascii_whitespace() || byte == 0x1a;
            // The file is an array if it begins with `[{` or `[]`.
            if self.layout == Layout::Unknown && !is_blank && !(byte == b'[' && bytes.is_empty()) {
                let is_array = bytes.starts_with(b"[") && matches!(byte, b'{' | b']');
                self.layout = if is_array {
                    Layout::Array
                } else {
                    Layout::Lines
                };
                bytes.truncate(if is_array { 0 } else { bytes.len() });
            }
            let ends = match self.layout {
                Layout::Unknown => false,
                Layout::Lines => matches!(byte, b'\n' | b'\r'),
                Layout::Array => nesting.ends_element(byte),
            };
            if ends && byte == b']' {
                self.layout = Layout::Unknown;
            }
            if ends && !bytes.is_empty() {
                break;
            }
            if !(ends || (is_blank && bytes.is_empty())) && bytes.len() <= limits::INPUT_BYTES {
                first_line = if bytes.is_empty() {
                    self.line
                } else {
                    first_line
                };
                bytes.push(byte);
            }
        }
        if bytes.len() > limits::INPUT_BYTES {
            let message = format!(
                "line {first_line} is longer than {} MiB, which is the limit",
                limits::INPUT_BYTES >> 20
            );
            return Ok(Some((first_line, Err(Error::new(message)))));
        }
        Ok((!bytes.is_empty()).then(|| {
            (
                first_line,
                Ok(files::decode(bytes)
                    .trim_matches(['\u{feff}', '\u{1a}'])
                    .to_string()),
            )
        }))
    }
}
