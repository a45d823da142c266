//! The options that declare momenta, indices and matrices.

use crate::expr::{DiracSign, Error, Kinematics, Result};

pub const DIRAC_SIGNS: [&str; 2] = ["plus", "minus"];

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Kinematics")]
pub struct KinematicsOptions {
    /// N outgoing momenta (1, k1 or p1 and so on) that sum to zero, massless unless bold or named by --massive
    #[arg(short = 'n', long, value_name = "N")]
    pub legs: Option<usize>,
    /// Momentum conservation, as 'k1+k2+k3+k4' or 'k1+k2=k3+k4', in place of that of -n; may be repeated
    #[arg(long, value_name = "EQUATION", allow_hyphen_values = true)]
    pub conserve: Vec<String>,
    /// Light-like momenta. One at the end of a bracket is massless anyway, unless it is bold
    #[arg(long, value_name = "K,…", value_delimiter = ',')]
    pub massless: Vec<String>,
    /// Massive momenta, each with the symbol of its mass
    #[arg(long, value_name = "P=m,…", value_delimiter = ',')]
    pub massive: Vec<String>,
    /// The sign in the Dirac equation of bold spinors: <1|p|p] is -m<1p>, or +m<1p> [default: minus]
    #[arg(long, value_name = "SIGN", value_parser = DIRAC_SIGNS)]
    pub dirac_sign: Option<String>,
    /// A massive fermion with a lower little-group index, which turns the sign of each flipped symmetry line
    #[arg(long, value_name = "LEG,…", value_delimiter = ',')]
    pub lower_index: Vec<String>,
    /// General four-dimensional vectors
    #[arg(long, value_name = "Q,…", value_delimiter = ',')]
    pub vectors: Vec<String>,
    /// General n-dimensional vectors
    #[arg(long, value_name = "Q,…", value_delimiter = ',')]
    pub ndim: Vec<String>,
    /// The light-cone decomposition P = l + m²/(2P·q) q; may be repeated
    #[arg(long, value_name = "P,l,q,m")]
    pub decompose: Vec<String>,
    /// Lorentz indices, which are summed where they stand twice. Greek letters are indices anyway
    #[arg(long, value_name = "a,…", value_delimiter = ',')]
    pub indices: Vec<String>,
    /// Symbols and functions that keep their order, such as colour matrices
    #[arg(long, value_name = "T,…", value_delimiter = ',')]
    pub noncommuting: Vec<String>,
}

impl KinematicsOptions {
    pub fn kinematics(&self) -> Result<Kinematics> {
        let mut kinematics = self
            .legs
            .map_or(Kinematics::new(), Kinematics::legs)
            .massless(&self.massless)
            .vectors(&self.vectors)
            .ndim(&self.ndim)
            .indices(&self.indices)
            .noncommuting(&self.noncommuting);
        if self.dirac_sign.as_deref() == Some("plus") {
            kinematics = kinematics.dirac_sign(DiracSign::Plus);
        }
        for leg in &self.lower_index {
            kinematics = kinematics.lower_index(leg);
        }
        for pair in &self.massive {
            let (momentum, mass) = pair
                .split_once('=')
                .ok_or_else(|| Error::new(format!("--massive takes P=m, not `{pair}`")))?;
            kinematics = kinematics.massive(momentum, mass);
        }
        for four in &self.decompose {
            let [heavy, light, reference, mass] = four.split(',').collect::<Vec<_>>()[..] else {
                return Err(Error::new(format!(
                    "a decomposition is four names, P,l,q,m, not `{four}`"
                )));
            };
            kinematics = kinematics.decompose(heavy, light, reference, mass);
        }
        Ok(self
            .conserve
            .iter()
            .fold(kinematics, |kinematics, equation| {
                kinematics.conserve_too(equation)
            }))
    }
}
