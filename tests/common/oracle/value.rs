//! Scalars, vectors and matrices, with their sums and products.

use std::hash::Hash;

use super::{
    field::F,
    matrix::{Matrix, combine, times},
};

pub type Vector = [F; 6];

#[derive(Clone, Debug, PartialEq, Hash)]
pub enum Value {
    Scalar(F),
    Vector(Vector),
    Matrix(Matrix),
}

pub fn add(a: Value, b: Value) -> Value {
    match (a, b) {
        (Value::Scalar(a), Value::Scalar(b)) => Value::Scalar(a + b),
        (Value::Vector(a), Value::Vector(b)) => {
            Value::Vector(std::array::from_fn(|at| a[at] + b[at]))
        }
        (Value::Matrix(a), Value::Matrix(b)) => Value::Matrix(combine([(F(1), &a), (F(1), &b)])),
        (Value::Matrix(a), Value::Scalar(b)) | (Value::Scalar(b), Value::Matrix(a)) => add(
            Value::Matrix(a),
            Value::Matrix((0..8).map(|i| ((i, i), b)).collect()),
        ),
        other => panic!("cannot add {other:?}"),
    }
}

pub fn multiply(a: Value, b: Value) -> Value {
    match (a, b) {
        (Value::Scalar(a), Value::Scalar(b)) => Value::Scalar(a * b),
        (Value::Vector(a), Value::Scalar(b)) | (Value::Scalar(b), Value::Vector(a)) => {
            Value::Vector(a.map(|x| x * b))
        }
        (Value::Matrix(a), Value::Scalar(b)) | (Value::Scalar(b), Value::Matrix(a)) => {
            Value::Matrix(combine([(b, &a)]))
        }
        (Value::Matrix(a), Value::Matrix(b)) => Value::Matrix(times(&a, &b)),
        other => panic!("cannot multiply {other:?}"),
    }
}
