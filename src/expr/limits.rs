//! Bounds on what is accepted. Each lies far above real use; past one, input is refused.

/// Levels of parentheses, brackets and function calls.
pub const NESTING: usize = 200;
/// The absolute value of an exponent, and the degree of a whole term.
pub const DEGREE: u64 = 1_000_000;
/// Bits in a number.
pub const NUMBER_BITS: u64 = 400_000;
/// Bytes in one expression, program, rule file or batch record.
pub const INPUT_BYTES: usize = 64 << 20;
/// Terms that one expansion may produce.
pub const TERMS: usize = 2_000_000;
/// Matrices in one spinor line or trace.
pub const LINE_LENGTH: usize = 200;
/// Nodes that symmetry lines, sums over orders, conjugates or definitions may copy.
pub const COPIED_NODES: usize = 4 * TERMS;
/// Terms of a Laurent series beyond its leading one, and terms that may cancel before that.
pub const SERIES_TERMS: i32 = 30;
/// Legs of a tree amplitude.
pub const GLUONS: usize = 9;
