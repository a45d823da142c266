//! The file of `--samples`: JSON Lines, each a heading or a point with its answer. It is only ever added to.

use std::{
    fs::File,
    io::{BufRead, BufReader, Write},
    path::{Path, PathBuf},
};

use serde_json::{Map as Object, Value, json};

use super::protocol::Reply;
use crate::{
    driver::files::failed,
    expr::{Error, Result},
};

const FORMAT: &str = "spinegg-samples";
const VERSION: u64 = 1;

pub struct SamplesFile {
    file: File,
    pub path: PathBuf,
    kinematics: String,
    /// The program that the last heading names.
    pub program: Option<String>,
}

impl SamplesFile {
    /// The file, which no other run may have open, and the points in it with their answers.
    pub fn open(path: &Path, kinematics: String) -> Result<(SamplesFile, Vec<(String, Reply)>)> {
        let refuse = |error: &dyn std::fmt::Display| failed("use", path, error);
        let opened = File::options()
            .read(true)
            .append(true)
            .create(true)
            .open(path);
        let file = opened.map_err(|error| refuse(&error))?;
        if !file.metadata().is_ok_and(|metadata| metadata.is_file()) {
            return Err(refuse(&"it is no plain file"));
        }
        // Some file systems of clusters have no locks, and must do without.
        if let Err(std::fs::TryLockError::WouldBlock) = file.try_lock() {
            return Err(refuse(&"another run has it open"));
        }
        let mut reader = BufReader::new(file.try_clone().map_err(|error| refuse(&error))?);
        let mut opened = SamplesFile {
            file,
            path: path.into(),
            kinematics,
            program: None,
        };
        let (mut samples, mut line, mut length) = (Vec::new(), Vec::new(), 0);
        for number in 1.. {
            line.clear();
            if reader
                .read_until(b'\n', &mut line)
                .map_err(|error| refuse(&error))?
                == 0
            {
                break;
            }
            let text = String::from_utf8_lossy(&line);
            let text = text.trim_start_matches('\u{feff}').trim();
            let (object, is_ended) = (serde_json::from_str(text).ok(), line.ends_with(b"\n"));
            if object.is_none() && !is_ended && opened.program.is_some() {
                // A run was killed as it wrote this.
                opened
                    .file
                    .set_len(length)
                    .map_err(|error| refuse(&error))?;
                break;
            }
            if !text.is_empty() {
                let taken = opened
                    .take(object)
                    .map_err(|reason| refuse(&format_args!("line {number} {reason}")));
                samples.extend(taken?);
            }
            if !is_ended {
                opened.add("")?;
                break;
            }
            length += line.len() as u64;
        }
        Ok((opened, samples))
    }

    fn take(&mut self, object: Option<Object<String, Value>>) -> Result<Option<(String, Reply)>> {
        let mut object = object.unwrap_or_default();
        let text = |key: &str| {
            object
                .get(key)
                .and_then(Value::as_str)
                .unwrap_or_default()
                .to_string()
        };
        match object.get(FORMAT).map(Value::as_u64) {
            Some(Some(VERSION)) if text("kinematics") == self.kinematics => {
                self.program = Some(text("program"));
                Ok(None)
            }
            Some(Some(VERSION)) => Err(Error::new(format!(
                "is for other kinematics: {}",
                text("kinematics")
            ))),
            Some(_) => Err(Error::new("is from a later version of spinegg")),
            None => match object
                .shift_remove("value")
                .and_then(Reply::new)
                .filter(|_| self.program.is_some())
            {
                Some(reply) => Ok(Some((Value::Object(object).to_string(), reply))),
                None => Err(Error::new("is not from a file of samples")),
            },
        }
    }

    /// Says that the answers from here on are this program's.
    pub fn name(&mut self, program: &str) -> Result<()> {
        if self.program.as_deref() != Some(program) {
            self.add(
                &json!({FORMAT: VERSION, "kinematics": self.kinematics, "program": program})
                    .to_string(),
            )?;
            self.program = Some(program.into());
        }
        Ok(())
    }

    pub fn keep(&mut self, question: &str, reply: &Reply) -> Result<()> {
        let open = question.strip_suffix('}').unwrap_or(question);
        self.add(&format!("{open},\"value\":{}}}", reply.0))
    }

    fn add(&mut self, line: &str) -> Result<()> {
        let written = self.file.write_all(format!("{line}\n").as_bytes());
        written.map_err(|error| failed("write", &self.path, error))
    }
}
