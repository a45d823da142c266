//! Values of expressions in FORM notation, from explicit 8×8 Dirac matrices in six dimensions,
//! with every index summed by brute force.

mod field;
mod matrix;
mod reader;
mod value;

use std::{
    collections::BTreeMap,
    hash::{DefaultHasher, Hash, Hasher},
};

use field::{F, P, total};
use matrix::{Matrix, combine, lift, times, trace};
use reader::{Node, Reader, open_indices};
use value::{Value, Vector, add, multiply};

/// Massless `k1`, `k2`, …, of which the first `conserved` sum to zero; `P` of mass `m`, which is
/// `l` plus a multiple of `k1`; `B` of mass `M`, with bold spinors; four-dimensional `R` and `S`; six-dimensional `Q`. Names that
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
        Oracle::with_bold(conserved, false, seed)
    }

    /// `B` is among the conserved momenta if `takes_part`.
    pub fn with_bold(conserved: usize, takes_part: bool, seed: u64) -> Oracle {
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
            .chain(["l", "b1", "b2"].map(String::from))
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
        // B = b1 + b2, with ⟨b1 b2⟩ = [b2 b1] = M. Its spinors are |b1⟩ and |b2].
        for (hand, [i, j]) in [["b1", "b2"], ["b2", "b1"]].into_iter().enumerate() {
            let scale = oracle.random(&"M") * oracle.bracket(hand, i, j).inv();
            let spinor = &mut oracle.spinors.get_mut("b2").unwrap()[hand];
            *spinor = spinor.map(|part| part * scale);
        }
        let bold = [oracle.spinors["b1"][0], oracle.spinors["b2"][1]];
        oracle.spinors.insert("B".into(), bold);
        let halves = &legs[legs.len() - 2 * usize::from(takes_part)..];
        if let [others @ .., x, y] = &[halves, &legs[..conserved]].concat()[..] {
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
        let halves = ["b1", "b2"].map(|name| oracle.vectors[name]);
        let whole = std::array::from_fn(|at| halves[0][at] + halves[1][at]);
        oracle.vectors.insert("B".into(), whole);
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
        let label = |at: usize| match &args[at] {
            Node::Call(name, _) if name == "Bold" => "B",
            Node::Call(name, _) => name.as_str(),
            _ => panic!("no momentum"),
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
