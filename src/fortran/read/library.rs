//! Where include files and modules are found. They are only read.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError},
};

use itertools::Itertools;

use super::{
    source::{Form, Width},
    text::leading_name,
};
use crate::expr::Map;

/// The files of one folder, by the modules that they define.
type Modules = Map<String, Vec<PathBuf>>;

pub struct Library {
    folders: Vec<PathBuf>,
    pub width: Width,
    modules: Mutex<Map<PathBuf, Arc<Modules>>>,
}

impl Library {
    /// It looks beside the file that asks, and then in these folders.
    pub fn new(folders: Vec<PathBuf>, width: Width) -> Library {
        Library {
            folders,
            width,
            modules: Mutex::default(),
        }
    }

    fn folders<'a>(&'a self, asker: &'a Path) -> impl Iterator<Item = &'a Path> {
        let beside = asker.parent().filter(|beside| *beside != Path::new(""));
        let others = self.folders.iter().map(PathBuf::as_path);
        [beside.unwrap_or(Path::new("."))].into_iter().chain(others)
    }

    /// The path and the bytes of an include file.
    pub(super) fn include(&self, name: &str, asker: &Path) -> Option<(PathBuf, Vec<u8>)> {
        let mut paths = self.folders(asker).map(|folder| folder.join(name));
        let path = paths.find(|path| path.is_file())?;
        let source = std::fs::read(&path).ok()?;
        Some((path, source))
    }

    /// The file that defines a module, if exactly one does.
    pub(super) fn module(&self, name: &str, asker: &Path) -> Option<PathBuf> {
        let defining = |folder| {
            self.modules_in(folder)
                .get(name)
                .cloned()
                .unwrap_or_default()
        };
        let all = self.folders(asker).flat_map(defining);
        all.unique_by(|path| path.canonicalize().ok())
            .exactly_one()
            .ok()
    }

    fn modules_in(&self, folder: &Path) -> Arc<Modules> {
        let mut known = self.modules.lock().unwrap_or_else(PoisonError::into_inner);
        let list = || {
            let paths = folder
                .read_dir()
                .into_iter()
                .flatten()
                .flatten()
                .map(|entry| entry.path());
            let sources =
                paths.filter(|path| path.is_file() && Form::of_path(path, self.width).is_some());
            let mut modules = Modules::default();
            for path in sources {
                for name in modules_of(&std::fs::read(&path).unwrap_or_default()) {
                    modules.entry(name).or_default().push(path.clone());
                }
            }
            Arc::new(modules)
        };
        known.entry(folder.into()).or_insert_with(list).clone()
    }
}

/// The names on lines that look like the start of a module.
fn modules_of(source: &[u8]) -> Vec<String> {
    let name = |line: &[u8]| {
        let (start, rest) = line.trim_ascii_start().split_at_checked("module ".len())?;
        start.eq_ignore_ascii_case(b"module ").then_some(())?;
        let rest = String::from_utf8_lossy(rest).to_lowercase();
        Some(leading_name(rest.trim_start())?.0.to_string())
    };
    source
        .split(|&byte| byte == b'\n')
        .filter_map(name)
        .collect()
}
