//! `spinegg code --to numpy`, for the Python package. It is no promised interface.

use crate::{
    circuit::{Dialect, Kernel},
    driver::{Driver, Numbers, Simplified, code},
    expr::Result,
};

/// A module with the function `kernel`, and the parameters of that with their defaults.
pub type Module = (String, Vec<(String, Option<f64>)>);

pub(super) fn module(kernel: Kernel) -> Module {
    (
        kernel.source(Dialect::Numpy, "kernel"),
        kernel.interface.parameters,
    )
}

impl Simplified {
    #[doc(hidden)]
    pub fn numpy_module(&self) -> Result<Module> {
        let numbers = Numbers::new(&Driver::default(), &[self.expression()], self.assumed())?;
        code::kernel(&numbers, Vec::new(), 0).map(module)
    }
}
