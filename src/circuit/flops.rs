//! What the machine pays for an operation on real or complex numbers.

/// What a number is, as far as its cost goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sort {
    pub is_complex: bool,
    /// Whether the compiler knows its value.
    pub is_constant: bool,
}

impl Sort {
    pub const REAL: Sort = Sort {
        is_complex: false,
        is_constant: false,
    };
    pub const COMPLEX: Sort = Sort {
        is_complex: true,
        is_constant: false,
    };
    pub const NUMBER: Sort = Sort {
        is_complex: false,
        is_constant: true,
    };

    /// That of a sum or product of them.
    pub fn of_all(all: impl IntoIterator<Item = Sort>) -> Sort {
        all.into_iter().fold(Sort::NUMBER, |so_far, next| Sort {
            is_complex: so_far.is_complex || next.is_complex,
            is_constant: so_far.is_constant && next.is_constant,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Sum,
    Product,
    Quotient,
}

/// The names in a cost file, with the default flops. A division costs about four products.
pub const OPERATIONS: [(&str, f64); 10] = [
    ("real+real", 1.0),
    ("real+complex", 1.0),
    ("complex+complex", 2.0),
    ("real*real", 1.0),
    ("real*complex", 2.0),
    ("complex*complex", 6.0),
    ("real/real", 4.0),
    ("real/complex", 20.0),
    ("complex/real", 8.0),
    ("complex/complex", 24.0),
];

/// The flops of each of the [`OPERATIONS`]. A sign and a load are free.
#[derive(Clone, Debug, PartialEq)]
pub struct Flops(pub [f64; OPERATIONS.len()]);

impl Default for Flops {
    fn default() -> Flops {
        Flops(OPERATIONS.map(|operation| operation.1))
    }
}

impl Flops {
    /// One for each addition and multiplication, real or complex, and this many for a division.
    pub fn counting(division: f64) -> Flops {
        Flops(OPERATIONS.map(|(name, _)| if name.contains('/') { division } else { 1.0 }))
    }

    /// By whether the left and the right operand are complex.
    pub fn of(&self, operation: Operation, left: bool, right: bool) -> f64 {
        let (left, right) = (usize::from(left), usize::from(right));
        self.0[match operation {
            Operation::Sum => left + right,
            Operation::Product => 3 + left + right,
            Operation::Quotient => 6 + 2 * left + right,
        }]
    }

    /// Of a sum or product of so many real and complex numbers, with the real ones first.
    pub fn of_many(&self, operation: Operation, real: usize, complex: usize) -> f64 {
        let both = f64::from(u8::from(real > 0 && complex > 0));
        real.saturating_sub(1) as f64 * self.of(operation, false, false)
            + both * self.of(operation, false, true)
            + complex.saturating_sub(1) as f64 * self.of(operation, true, true)
    }
}
