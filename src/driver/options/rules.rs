//! The options that choose the rules.

use std::path::PathBuf;

use crate::{driver::files, expr::Result, rules::Rules};

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Rules")]
pub struct RuleOptions {
    /// A rule file, or a folder of *.rules files; may be repeated
    #[arg(long, value_name = "PATH")]
    pub rules: Vec<PathBuf>,
    /// Leave out all built-in rules
    #[arg(long)]
    pub no_default_rules: bool,
    /// Leave out a group or a rule; may be repeated
    #[arg(long, value_name = "GROUP|RULE", value_delimiter = ',')]
    pub without: Vec<String>,
}

/// The files at these paths, with each folder's rule files in order.
pub fn rule_files(paths: &[PathBuf]) -> Result<Vec<(String, String)>> {
    let mut found = Vec::new();
    for path in paths {
        let mut inside: Vec<PathBuf> = match path.read_dir() {
            Ok(entries) => entries
                .flatten()
                .map(|entry| entry.path())
                .filter(|file| {
                    file.extension()
                        .is_some_and(|extension| extension == "rules")
                })
                .collect(),
            Err(_) => vec![path.clone()],
        };
        if inside.is_empty() {
            return Err(files::failed(
                "read rules from",
                path,
                "the folder holds no *.rules file",
            ));
        }
        inside.sort();
        found.extend(inside);
    }
    found
        .iter()
        .map(|file| Ok((files::label(file), files::read(file)?)))
        .collect()
}

impl RuleOptions {
    pub fn rules(&self) -> Result<Rules> {
        self.applied_to(Rules::default())
    }

    pub fn applied_to(&self, rules: Rules) -> Result<Rules> {
        let base = if self.no_default_rules {
            Rules::none()
        } else {
            rules
        };
        let loaded = rule_files(&self.rules)?
            .iter()
            .try_fold(base, |rules, (path, text)| rules.with(path, text))?;
        self.without
            .iter()
            .try_fold(loaded, |rules, name| rules.without(name))
    }
}
