//! What the path of an output leads to.

use std::{
    fs::File,
    io::{self, Write},
    path::{Path, PathBuf},
};

use same_file::Handle;

use crate::driver::files::failed;
use crate::expr::Result;

/// Linux follows no longer chain of symbolic links.
const MOST_LINKS: usize = 40;

pub enum Destination {
    StandardOutput,
    StandardError,
    /// A device, a pipe, or a file that a process holds open, as `/dev/fd/3`. What it holds is never replaced.
    Stream(PathBuf),
    /// An ordinary file, or the place for a new one, with the links to it followed.
    File(PathBuf),
}

impl Destination {
    /// No path and `-` both stand for standard output.
    pub fn of(path: Option<&Path>) -> Destination {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            return Destination::StandardOutput;
        };
        let mut target = path.to_owned();
        for _ in 0..MOST_LINKS {
            let folder = folder_of(&target);
            if let Some(is_ours) = lists_descriptors(folder) {
                return match target.file_name().and_then(|name| name.to_str()) {
                    Some("1") if is_ours => Destination::StandardOutput,
                    Some("2") if is_ours => Destination::StandardError,
                    _ => Destination::Stream(target),
                };
            }
            match target.read_link() {
                Ok(next) => target = folder.join(next),
                Err(_) if target.exists() && !target.is_file() => break,
                Err(_) => return Destination::File(target),
            }
        }
        Destination::Stream(target)
    }

    /// Opens it to add to what it holds.
    pub fn append(&self) -> io::Result<Box<dyn Write>> {
        Ok(match self {
            Destination::StandardOutput => Box::new(io::stdout()),
            Destination::StandardError => Box::new(io::stderr()),
            Destination::Stream(path) | Destination::File(path) => {
                Box::new(File::options().append(true).open(path)?)
            }
        })
    }

    /// Writes the text. An ordinary file is replaced, whole or not at all.
    pub fn write(&self, text: &[u8]) -> io::Result<()> {
        let Destination::File(target) = self else {
            let mut stream = self.append()?;
            return stream.write_all(text).and_then(|()| stream.flush());
        };
        let mut file = tempfile::Builder::new()
            .prefix(".spinegg")
            .make_in(folder_of(target), |path| File::create_new(path))?;
        file.write_all(text)?;
        if let Ok(old) = target.metadata() {
            file.as_file().set_permissions(old.permissions())?;
        }
        file.as_file().sync_all()?;
        file.persist(target).map(drop).map_err(|error| error.error)
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| *folder != Path::new(""))
        .unwrap_or(Path::new("."))
}

/// If the folder lists the open files of a process, whether that process is this one.
fn lists_descriptors(folder: &Path) -> Option<bool> {
    let folder = folder.canonicalize().ok()?;
    if folder == Path::new("/dev/fd") {
        return Some(true);
    }
    (folder.starts_with("/proc") && folder.ends_with("fd")).then(|| {
        Path::new("/proc/self")
            .canonicalize()
            .is_ok_and(|process| folder.starts_with(process))
    })
}

/// The ordinary file at a path, or behind a standard stream if the path is `-`.
fn ordinary_file(path: &Path, standard: fn() -> io::Result<Handle>) -> Option<Handle> {
    if path != Path::new("-") {
        // A pipe is not opened, since that would wait for its other end.
        return path.is_file().then(|| Handle::from_path(path).ok())?;
    }
    let stream = standard().ok()?;
    stream
        .as_file()
        .metadata()
        .ok()?
        .is_file()
        .then_some(stream)
}

/// Whether an input is an ordinary file, and not a pipe or a terminal.
pub fn is_ordinary_input(input: &Path) -> bool {
    ordinary_file(input, Handle::stdin).is_some()
}

/// Refuses an output that is the input's file, under any name or as a standard stream.
pub fn check_differs(output: &Path, input: &Path) -> Result<()> {
    let written = ordinary_file(output, Handle::stdout);
    if written.is_none() || written != ordinary_file(input, Handle::stdin) {
        return Ok(());
    }
    let name = if output == Path::new("-") {
        Path::new("standard output")
    } else {
        output
    };
    Err(failed("write", name, "it is the input"))
}
