//! How the expressions of a program are read: with wildcards, and with no name or number taken for another.

use crate::notation::Dialect;

pub const DIALECT: Dialect = Dialect {
    wildcards: true,
    read: |_, _, _| Ok(None),
    labels: false,
    ..Dialect::FORM
};
