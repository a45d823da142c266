//! Reads files as people save them. The path `-` is standard input.

use std::{
    fmt::Display,
    fs::File,
    io::{self, BufRead, BufReader, Read},
    path::Path,
};

use crate::expr::{Error, Result, limits};

/// What errors call a file.
pub fn label(path: &Path) -> String {
    if path == Path::new("-") {
        "standard input".into()
    } else {
        path.display().to_string()
    }
}

/// Whether an argument that may be an expression is a path. `a.txt` would also read as a dot product, but a missing
/// file is far more likely.
pub fn is_named_by(argument: &str) -> bool {
    const EXTENSIONS: [&str; 10] = [
        "txt", "frm", "log", "out", "tex", "m", "f", "f90", "py", "dat",
    ];
    let path = Path::new(argument);
    let extension = path.extension().and_then(|extension| extension.to_str());
    argument == "-"
        || path.exists()
        || extension.is_some_and(|extension| EXTENSIONS.contains(&extension))
}

pub fn failed(doing: &str, path: &Path, error: impl Display) -> Error {
    Error::new(format!("cannot {doing} {}: {error}", label(path)))
}

fn open_raw(path: &Path) -> Result<Box<dyn Read + Send>> {
    if path == Path::new("-") {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(
        File::open(path).map_err(|error| failed("read", path, error))?,
    ))
}

/// A stream of UTF-8, without a byte-order mark, from one that may be UTF-16.
pub fn open(path: &Path) -> Result<Box<dyn Read + Send>> {
    let refuse = |error| failed("read", path, error);
    let mut buffered = BufReader::new(open_raw(path)?);
    let unmarked = match buffered.fill_buf().map_err(refuse)? {
        [1..=255, 0, ..] | [_, 0x27, _, 0, ..] => Some(encoding_rs::UTF_16LE),
        [0, 1..=255, ..] | [0x27, _, 0, ..] => Some(encoding_rs::UTF_16BE),
        _ => None,
    };
    Ok(Box::new(
        encoding_rs_io::DecodeReaderBytesBuilder::new()
            .encoding(unmarked)
            .utf8_passthru(true)
            .strip_bom(true)
            .build(buffered),
    ))
}

/// Bytes that are not UTF-8 are taken for Windows-1252, in which ², · and × are as in Latin-1.
pub fn decode(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| {
        encoding_rs::WINDOWS_1252
            .decode_without_bom_handling(error.as_bytes())
            .0
            .into_owned()
    })
}

pub fn read(path: &Path) -> Result<String> {
    read_to_end(open(path)?, path).map(decode)
}

/// The bytes as they are.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    read_to_end(open_raw(path)?, path)
}

fn read_to_end(stream: impl Read, path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream
        .take(limits::INPUT_BYTES as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| failed("read", path, error))?;
    if bytes.len() > limits::INPUT_BYTES {
        return Err(failed(
            "read",
            path,
            format_args!(
                "it is longer than {} MiB, which is the limit",
                limits::INPUT_BYTES >> 20
            ),
        ));
    }
    Ok(bytes)
}
