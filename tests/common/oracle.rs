//! Values of expressions in FORM notation, from explicit 8×8 Dirac matrices in six dimensions,
//! with every index summed by brute force.

use std::{
    collections::BTreeMap,
    hash::{DefaultHasher, Hash, Hasher},
    ops::{Add, Mul, Neg, Sub},
};

const P: u64 = 1_000_000_000_000_000_009;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct F(u64);

impl Add for F {
    type Output = F;
    fn add(self, other: F) -> F {
        F((self.0 + other.0) % P)
    }
}

impl Neg for F {
    type Output = F;
    fn neg(self) -> F {
        F((P - self.0) % P)
    }
}

impl Sub for F {
    type Output = F;
    fn sub(self, other: F) -> F {
        F((self.0 + P - other.0) % P)
    }
}

impl Mul for F {
    type Output = F;
    fn mul(self, other: F) -> F {
        F((u128::from(self.0) * u128::from(other.0) % u128::from(P)) as u64)
    }
}

impl F {
    fn pow(self, exponent: u64) -> F {
        (0..64 - exponent.leading_zeros())
            .rev()
            .fold(F(1), |x, bit| {
                if exponent >> bit & 1 == 1 {
                    x * x * self
                } else {
                    x * x
                }
            })
    }

    fn inv(self) -> F {
        assert_ne!(self.0, 0, "division by zero");
        self.pow(P - 2)
    }
}

fn total(all: impl Iterator<Item = F>) -> F {
    all.fold(F(0), F::add)
}

type Vector = [F; 6];
/// The entries that are not zero. The first factor of 4 × 2 is the four-dimensional spinor index.
type Matrix = BTreeMap<(usize, usize), F>;

fn times(a: &Matrix, b: &Matrix) -> Matrix {
    let mut product = Matrix::new();
    for (&(i, k), &x) in a {
        for (&(_, j), &y) in b.range((k, 0)..(k + 1, 0)) {
            product
                .entry((i, j))
                .and_modify(|sum| *sum = *sum + x * y)
                .or_insert(x * y);
        }
    }
    product
}

fn combine<'a>(all: impl IntoIterator<Item = (F, &'a Matrix)>) -> Matrix {
    let mut sum = Matrix::new();
    for (factor, matrix) in all.into_iter().filter(|part| part.0 != F(0)) {
        matrix.iter().for_each(|(&at, &x)| {
            _ = sum
                .entry(at)
                .and_modify(|own| *own = *own + factor * x)
                .or_insert(factor * x)
        });
    }
    sum
}

/// A 4×4 matrix times the unit in the extra dimensions.
fn lift(entries: impl IntoIterator<Item = (usize, usize, F)>) -> Matrix {
    entries
        .into_iter()
        .flat_map(|(i, j, x)| [((2 * i, 2 * j), x), ((2 * i + 1, 2 * j + 1), x)])
        .collect()
}

/// Normalised to tr 1 = 4.
fn trace(matrix: &Matrix) -> F {
    total((0..8).filter_map(|i| matrix.get(&(i, i)).copied())) * F(P.div_ceil(2))
}

#[derive(Clone, Debug)]
enum Node {
    Num(F),
    Call(String, Vec<Node>),
    Sum(Vec<Node>),
    Product(Vec<Node>),
    Pow(Box<Node>, i64),
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn eat(&mut self, byte: u8) -> bool {
        let found = self.0.first() == Some(&byte);
        self.0 = &self.0[usize::from(found)..];
        found
    }

    fn word(&mut self) -> String {
        let (word, rest) = self.0.split_at(
            self.0
                .iter()
                .take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_')
                .count(),
        );
        self.0 = rest;
        assert!(
            !word.is_empty(),
            "unreadable: {}",
            String::from_utf8_lossy(rest)
        );
        String::from_utf8_lossy(word).into()
    }

    fn sum(&mut self) -> Node {
        let mut terms = Vec::new();
        while terms.is_empty() || matches!(self.0.first(), Some(b'+' | b'-')) {
            let mut factors = Vec::new();
            while factors.is_empty() || matches!(self.0.first(), Some(b'*' | b'/')) {
                let divide = !self.eat(b'*') && self.eat(b'/');
                while matches!(self.0.first(), Some(b'+' | b'-')) {
                    factors.extend((!self.eat(b'+') && self.eat(b'-')).then_some(Node::Num(-F(1))));
                }
                let factor = self.power();
                factors.push(if divide {
                    Node::Pow(Box::new(factor), -1)
                } else {
                    factor
                });
            }
            terms.push(if factors.len() == 1 {
                factors.remove(0)
            } else {
                Node::Product(factors)
            });
        }
        if terms.len() == 1 {
            terms.remove(0)
        } else {
            Node::Sum(terms)
        }
    }

    fn power(&mut self) -> Node {
        let mut base = if self.eat(b'(') {
            (self.sum(), self.eat(b')')).0
        } else if self.0[0].is_ascii_digit() {
            Node::Num(
                self.word()
                    .bytes()
                    .fold(F(0), |n, digit| n * F(10) + F((digit - b'0').into())),
            )
        } else {
            let (name, mut args) = (self.word(), Vec::new());
            if self.eat(b'(') {
                while !self.eat(b')') {
                    args.push((self.sum(), self.eat(b',')).0);
                }
            }
            Node::Call(name, args)
        };
        if self.eat(b'.') {
            base = Node::Call("d".into(), vec![base, Node::Call(self.word(), Vec::new())]);
        }
        if !self.eat(b'^') {
            return base;
        }
        let sign = if self.eat(b'-') { -1 } else { 1 };
        Node::Pow(Box::new(base), sign * self.word().parse::<i64>().unwrap())
    }
}

#[derive(Clone, Debug, PartialEq, Hash)]
enum Value {
    Scalar(F),
    Vector(Vector),
    Matrix(Matrix),
}

/// Massless `k1`, `k2`, …, of which the first `conserved` sum to zero; `P` of mass `m`, which is
/// `l` plus a multiple of `k1`; four-dimensional `R` and `S`; six-dimensional `Q`. Names that
/// begin with `mu` are indices.
pub struct Oracle {
    seed: u64,
    i: F,
    gammas: Vec<Matrix>,
    spinors: BTreeMap<String, [[F; 2]; 2]>,
    vectors: BTreeMap<String, Vector>,
    bound: BTreeMap<String, usize>,
}

impl Oracle {
    pub fn new(conserved: usize, seed: u64) -> Oracle {
        let (one, i) = (
            F(1),
            (2..)
                .map(|n| F(n).pow((P - 1) / 4))
                .find(|&root| root * root == -F(1))
                .unwrap(),
        );
        let blocks = [
            [one, F(0), F(0), one],
            [F(0), i, i, F(0)],
            [F(0), one, -one, F(0)],
            [i, F(0), F(0), -i],
        ];
        let four = blocks.map(|[a, b, c, d]| {
            lift([
                (0, 2, a),
                (0, 3, b),
                (1, 2, c),
                (1, 3, d),
                (2, 0, d),
                (2, 1, -b),
                (3, 0, -c),
                (3, 1, a),
            ])
        });
        let extra = [[one, one], [i, -i]].map(|pauli| {
            (0..8)
                .map(|row| {
                    (
                        (row, row ^ 1),
                        if row < 4 {
                            pauli[row % 2]
                        } else {
                            -pauli[row % 2]
                        },
                    )
                })
                .collect()
        });
        let gammas = four
            .into_iter()
            .chain(extra)
            .map(|matrix| matrix.into_iter().filter(|entry| entry.1 != F(0)).collect())
            .collect();
        let mut oracle = Oracle {
            seed,
            i,
            gammas,
            spinors: BTreeMap::new(),
            vectors: BTreeMap::new(),
            bound: BTreeMap::new(),
        };
        let legs: Vec<String> = (1..=12)
            .map(|leg| format!("k{leg}"))
            .chain(["l".into()])
            .collect();
        oracle.spinors = legs
            .iter()
            .map(|name| {
                (
                    name.clone(),
                    [0, 1].map(|hand| [0, 1].map(|at| oracle.random(&(name, hand, at)))),
                )
            })
            .collect();
        if let [others @ .., x, y] = &legs[..conserved] {
            for (own, other) in [(x, y), (y, x)] {
                let ratios = others.iter().map(|leg| {
                    (
                        leg,
                        oracle.bracket(0, other, leg) * oracle.bracket(0, own, other).inv(),
                    )
                });
                let square = [0, 1].map(|at| {
                    total(
                        ratios
                            .clone()
                            .map(|(leg, ratio)| ratio * oracle.spinors[leg][1][at]),
                    )
                });
                oracle.spinors.get_mut(own).unwrap()[1] = square;
            }
        }
        for name in legs {
            let halves = [0, 1].map(|hand| {
                times(
                    &oracle.spinor(false, hand, &name),
                    &oracle.spinor(true, 1 - hand, &name),
                )
            });
            let slashed = combine(halves.iter().map(|half| (one, half)));
            let quarter = F(4).inv();
            oracle.vectors.insert(
                name,
                std::array::from_fn(|at| trace(&times(&slashed, &oracle.gammas[at])) * quarter),
            );
        }
        for (name, length) in [("R", 4), ("S", 4), ("Q", 6)] {
            oracle.vectors.insert(
                name.into(),
                std::array::from_fn(|at| {
                    if at < length {
                        oracle.random(&(name, at))
                    } else {
                        F(0)
                    }
                }),
            );
        }
        let shift = oracle.random(&"m").pow(2)
            * (oracle.bracket(0, "l", "k1") * oracle.bracket(1, "k1", "l")).inv();
        oracle.vectors.insert(
            "P".into(),
            std::array::from_fn(|at| oracle.vectors["l"][at] + shift * oracle.vectors["k1"][at]),
        );
        oracle
    }

    fn random(&self, key: &impl Hash) -> F {
        let mut hasher = DefaultHasher::new();
        (self.seed, key).hash(&mut hasher);
        F(hasher.finish() % P)
    }

    /// A ket is the first column of a matrix, and a bra the first row.
    fn spinor(&self, barred: bool, hand: usize, name: &str) -> Matrix {
        let [x, y] = self.spinors[name][hand];
        let row = if hand == 0 { [y, -x] } else { [-y, x] };
        lift([0, 1].map(|at| {
            if barred {
                (0, 2 * hand + at, row[at])
            } else {
                (2 * hand + at, 0, [x, y][at])
            }
        }))
    }

    fn bracket(&self, hand: usize, i: &str, j: &str) -> F {
        let ([a, b], [c, d]) = (self.spinors[i][hand], self.spinors[j][hand]);
        if hand == 0 {
            b * c - a * d
        } else {
            a * d - b * c
        }
    }

    pub fn value(&mut self, text: &str) -> F {
        let text: Vec<u8> = text
            .bytes()
            .filter(|byte| !byte.is_ascii_whitespace())
            .collect();
        let mut reader = Reader(&text);
        let node = reader.sum();
        assert!(
            reader.0.is_empty(),
            "unreadable: {}",
            String::from_utf8_lossy(reader.0)
        );
        self.scalar(&node)
    }

    fn scalar(&mut self, node: &Node) -> F {
        let Value::Scalar(value) = self.eval(node) else {
            panic!("no scalar: {node:?}")
        };
        value
    }

    fn vector(&mut self, node: &Node, name: &str) -> Vector {
        let Value::Vector(all) = self.eval(node) else {
            panic!("no vector: {node:?}")
        };
        let kept = if name.ends_with("Eps") {
            4..6
        } else {
            0..if matches!(name, "d" | "d_" | "Sm") {
                6
            } else {
                4
            }
        };
        std::array::from_fn(|at| if kept.contains(&at) { all[at] } else { F(0) })
    }

    fn slash(&mut self, node: &Node, name: &str) -> Matrix {
        combine(self.vector(node, name).into_iter().zip(&self.gammas))
    }

    /// Sums over the indices that stand twice in this node and are not summed further in.
    fn eval(&mut self, node: &Node) -> Value {
        let own = open_indices(node, false);
        let Some(index) = own.iter().find(|index| {
            own.iter().filter(|other| other == index).count() == 2
                && !self.bound.contains_key(*index)
        }) else {
            return self.plain(node);
        };
        let terms = (0..6).map(|axis| {
            self.bound.insert(index.clone(), axis);
            self.eval(node)
        });
        let sum = terms.reduce(add).unwrap();
        self.bound.remove(index);
        sum
    }

    fn plain(&mut self, node: &Node) -> Value {
        match node {
            Node::Num(number) => Value::Scalar(*number),
            Node::Sum(terms) => terms
                .iter()
                .map(|term| self.eval(term))
                .reduce(add)
                .unwrap(),
            Node::Pow(base, power) => Value::Scalar(
                if *power < 0 {
                    self.scalar(base).inv()
                } else {
                    self.scalar(base)
                }
                .pow(power.unsigned_abs()),
            ),
            Node::Product(factors) => {
                factors.iter().fold(Value::Scalar(F(1)), |product, factor| {
                    match (multiply(product, self.eval(factor)), factor) {
                        (Value::Matrix(closed), Node::Call(name, _))
                            if name.starts_with("USp") || name == "trR" =>
                        {
                            Value::Scalar(trace(&closed))
                        }
                        (product, _) => product,
                    }
                })
            }
            Node::Call(name, args) => self.call(name, args),
        }
    }

    fn call(&mut self, name: &str, args: &[Node]) -> Value {
        let label = |at: usize| {
            if let Node::Call(name, _) = &args[at] {
                name.as_str()
            } else {
                panic!("no momentum")
            }
        };
        let hand = |at: usize| usize::from(name.as_bytes()[at] == b'b');
        let diagonal = |up: F, down: F| lift([(0, 0, up), (1, 1, up), (2, 2, down), (3, 3, down)]);
        Value::Scalar(match name {
            "i_" => self.i,
            "eps" => -F(1),
            "SpDenominator" => self.scalar(&args[0]).inv(),
            "Spa2" | "Spb2" => self.bracket(hand(2), label(0), label(1)),
            "Spaa" | "Spab" | "Spba" | "Spbb" => {
                let bra = self.spinor(true, hand(2), label(0));
                let row = args[1..args.len() - 1]
                    .iter()
                    .fold(bra, |row, arg| times(&row, &self.slash(arg, "Sm4")));
                trace(&times(
                    &row,
                    &self.spinor(false, hand(3), label(args.len() - 1)),
                ))
            }
            "d" | "d_" | "d4" | "dEps" => total(
                self.vector(&args[0], name)
                    .into_iter()
                    .zip(self.vector(&args[1], name))
                    .map(|(a, b)| a * b),
            ),
            "e_" => {
                trace(&args.iter().fold(diagonal(F(1), -F(1)), |row, arg| {
                    times(&row, &self.slash(arg, "Sm4"))
                })) * F(4).inv()
            }
            "Sm" | "Sm4" | "SmEps" => return Value::Matrix(self.slash(&args[0], name)),
            "trL" | "trR" => return Value::Matrix(diagonal(F(1), F(1))),
            "Gamma5" => return Value::Matrix(diagonal(F(1), -F(1))),
            "ProjPlus" => return Value::Matrix(diagonal(F(1), F(0))),
            "ProjMinus" => return Value::Matrix(diagonal(F(0), F(1))),
            "USpa" | "USpb" | "UbarSpa" | "UbarSpb" => {
                let (barred, hand) = (name.len() > 4, hand(name.len() - 1));
                let [_, rho] = args else {
                    return Value::Matrix(self.spinor(barred, hand, label(0)));
                };
                let ends = if barred { ["k1", "l"] } else { ["l", "k1"] };
                let factor = self.scalar(rho)
                    * self.random(&"m")
                    * self.bracket(1 - hand, ends[0], ends[1]).inv();
                return Value::Matrix(combine([
                    (F(1), &self.spinor(barred, hand, "l")),
                    (factor, &self.spinor(barred, 1 - hand, "k1")),
                ]));
            }
            _ if name.starts_with("mu") => {
                let axis = self.bound.get(name);
                return Value::Vector(std::array::from_fn(|at| {
                    axis.map_or_else(|| self.random(&(name, at)), |&axis| F((axis == at).into()))
                }));
            }
            _ if self.vectors.contains_key(name) && args.is_empty() => {
                return Value::Vector(self.vectors[name]);
            }
            _ if self.vectors.contains_key(name) => {
                return self.call("d", &[Node::Call(name.into(), Vec::new()), args[0].clone()]);
            }
            _ if args.is_empty() => self.random(&name),
            _ => {
                let args: Vec<Value> = args.iter().map(|arg| self.eval(arg)).collect();
                self.random(&(name, args))
            }
        })
    }
}

/// The indices that a node shows to the outside; without `closed`, also those that it sums itself.
fn open_indices(node: &Node, closed: bool) -> Vec<String> {
    let all: Vec<String> = match node {
        Node::Call(name, _) if name.starts_with("mu") => vec![name.clone()],
        Node::Call(_, all) | Node::Product(all) => all
            .iter()
            .flat_map(|child| open_indices(child, true))
            .collect(),
        Node::Sum(terms) => terms
            .iter()
            .map(|term| open_indices(term, true))
            .next()
            .unwrap_or_default(),
        _ => Vec::new(),
    };
    all.iter()
        .filter(|index| !closed || all.iter().filter(|other| other == index).count() == 1)
        .cloned()
        .collect()
}

fn add(a: Value, b: Value) -> Value {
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

fn multiply(a: Value, b: Value) -> Value {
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
