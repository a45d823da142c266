//! The tensors of SU(N) as they are written, with FeynCalc's names.

use super::{Expr, Name};

/// The symbol for N.
pub const COLOURS: &str = "NC";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    /// (TᵃTᵇ…)ᵢⱼ.
    Generators,
    Trace,
    F,
    D,
    AdjointDelta,
    FundamentalDelta,
}

impl Colour {
    const ALL: [Colour; 6] = [
        Colour::Generators,
        Colour::Trace,
        Colour::F,
        Colour::D,
        Colour::AdjointDelta,
        Colour::FundamentalDelta,
    ];

    pub fn name(self) -> &'static str {
        ["SUNTF", "SUNTrace", "SUNF", "SUND", "SUNDelta", "SUNFDelta"][self as usize]
    }

    /// How many of its indices are fundamental. Those come last.
    pub fn fundamental(self) -> usize {
        match self {
            Colour::Generators | Colour::FundamentalDelta => 2,
            _ => 0,
        }
    }

    fn takes(self, indices: usize) -> bool {
        match self {
            Colour::Generators => indices > 2,
            Colour::Trace => indices > 0,
            Colour::F | Colour::D => indices == 3,
            Colour::AdjointDelta | Colour::FundamentalDelta => indices == 2,
        }
    }
}

impl Expr {
    /// A tensor of colour with its indices. With arguments of another shape, such a name is opaque.
    pub fn as_colour(&self) -> Option<(Colour, Vec<&Name>)> {
        let (head, args) = self
            .as_opaque_call()
            .filter(|call| call.0.starts_with("SUN"))?;
        let colour = Colour::ALL
            .into_iter()
            .find(|colour| colour.name() == &**head && colour.takes(args.len()))?;
        Some((
            colour,
            args.iter().map(Expr::as_name).collect::<Option<_>>()?,
        ))
    }

    pub fn holds_colour(&self) -> bool {
        self.find(&|node| node.as_colour().is_some()).is_some()
    }
}
