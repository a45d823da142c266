//! A process with its amplitudes, which are found when they are first needed.

use std::{
    path::PathBuf,
    sync::{Arc, OnceLock},
};

use pyo3::prelude::*;
use spinegg::{Amplitudes, Error};

use super::{NumpyModule, in_thread};

#[pyclass(frozen, module = "spinegg._native")]
pub struct Process {
    process: Arc<spinegg::Process>,
    helicities: Option<String>,
    amplitudes: OnceLock<Arc<Amplitudes>>,
}

impl Process {
    fn ask<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&spinegg::Process) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let process = self.process.clone();
        in_thread(py, move || work(&process), || self.process.interrupt())
    }

    fn amplitudes(&self, py: Python<'_>) -> PyResult<Arc<Amplitudes>> {
        if let Some(known) = self.amplitudes.get() {
            return Ok(known.clone());
        }
        let helicities = self.helicities.clone();
        let found = self.ask(py, move |process| process.amplitudes(helicities.as_deref()))?;
        Ok(self.amplitudes.get_or_init(|| found.into()).clone())
    }
}

#[pymethods]
impl Process {
    #[new]
    fn new(
        py: Python<'_>,
        process: String,
        model: Option<PathBuf>,
        set: Vec<String>,
        helicities: Option<String>,
        options: String,
    ) -> PyResult<Process> {
        let read = move || spinegg::Process::new(&process, model.as_deref(), set, &options);
        Ok(Process {
            process: in_thread(py, read, || {})?.into(),
            helicities,
            amplitudes: OnceLock::new(),
        })
    }

    fn write(&self, py: Python<'_>, to: Option<String>, is_json: bool) -> PyResult<String> {
        let amplitudes = self.amplitudes(py)?;
        self.ask(py, move |process| {
            process.write(&amplitudes, to.as_deref(), is_json)
        })
    }

    fn squared(&self, py: Python<'_>) -> PyResult<(String, String, Vec<String>)> {
        let amplitudes = self.amplitudes(py)?;
        self.ask(py, move |process| process.squared(&amplitudes))
    }

    fn numpy_module(&self, py: Python<'_>) -> PyResult<NumpyModule> {
        let amplitudes = self.amplitudes(py)?;
        self.ask(py, move |process| process.numpy_module(&amplitudes))
    }

    fn squares(&self, py: Python<'_>, points: Vec<Vec<[f64; 4]>>) -> PyResult<Vec<f64>> {
        self.ask(py, move |process| process.squares(&points))
    }
}
