//! From an expression as it is written to a [`Formula`]. What is not understood becomes an input.

use std::cell::Cell;

use itertools::Itertools;

use super::{
    constants::{exact, literal},
    formula::{Formula, Handling, Input, Leg, Table},
    setting::Setting,
    versions::{Access, DEEPEST, MOST_EXPANSIONS, Versions},
};
use crate::{
    circuit::Sort,
    fortran::read::{Node, Type},
    numeric::digest,
};

/// Rounding moves their results no further than their arguments. A root or a logarithm could cross its cut.
const CONTINUOUS: [&str; 10] = [
    "conjg", "dconjg", "real", "dble", "dreal", "aimag", "dimag", "abs", "dabs", "cdabs",
];
/// A higher power stays as it is.
const HIGHEST_POWER: i64 = 32;

pub struct Resolver<'a> {
    setting: &'a Setting<'a>,
    versions: &'a Versions,
    /// Of statement functions: how many were put in, and how many are open.
    expansions: Cell<usize>,
    depth: Cell<usize>,
}

impl<'a> Resolver<'a> {
    pub fn new(setting: &'a Setting<'a>, versions: &'a Versions) -> Self {
        Resolver {
            setting,
            versions,
            expansions: Cell::new(0),
            depth: Cell::new(0),
        }
    }

    /// `None` if an operand has an unknown type, or a higher precision than the routine.
    pub fn formula(&self, node: &Node) -> Option<Formula> {
        let value_type = self.setting.scope.type_of(node)?;
        if !self.is_working(&value_type)? {
            return self
                .number(node, &value_type)
                .or_else(|| self.input(node, &value_type, Handling::Converted));
        }
        match node {
            Node::Parentheses(inner) => self.formula(inner),
            Node::Sum(all) => self.operands(all, Node::Sum).map(Formula::Sum),
            Node::Product(all) => self.operands(all, Node::Product).map(Formula::Product),
            Node::Power(both) => match self.exponent(&both[1]) {
                Some(power) => Some(Formula::Power(Box::new(self.formula(&both[0])?), power)),
                None => self.input(node, &value_type, Handling::Computed),
            },
            Node::Call(_, arguments) => self.call(node, arguments, &value_type),
            _ => self
                .number(node, &value_type)
                .or_else(|| self.input(node, &value_type, Handling::Load)),
        }
    }

    /// Whether a type has the routine's precision. `None` unless it has that or less.
    fn is_working(&self, value_type: &Type) -> Option<bool> {
        let order = value_type
            .kind()
            .map(|kind| kind.compare(&self.setting.kind));
        order.map_or(Some(false), |order| {
            order
                .filter(|order| order.is_le())
                .map(|order| order.is_eq())
        })
    }

    fn number(&self, node: &Node, value_type: &Type) -> Option<Formula> {
        let value = match node {
            Node::Literal(text)
                if *value_type == Type::Integer || self.is_working(value_type)? =>
            {
                literal(text)
            }
            _ => exact(node, &self.setting.scope),
        };
        Some(Formula::Number {
            value: value?,
            is_complex: value_type.is_complex(),
        })
    }

    fn exponent(&self, node: &Node) -> Option<i32> {
        (self.setting.scope.type_of(node)? == Type::Integer).then_some(())?;
        let power = exact(node, &self.setting.scope)?.to_integer()?;
        (1..=HIGHEST_POWER)
            .contains(&power.abs())
            .then_some(power as i32)
    }

    /// Operators go from left to right, so those before the first operand of full precision work in a lower one.
    fn operands(
        &self,
        all: &[(bool, Node)],
        joined: fn(Vec<(bool, Node)>) -> Node,
    ) -> Option<Vec<(bool, Formula)>> {
        let is_lower = |operand: &&(bool, Node)| {
            self.setting
                .scope
                .type_of(&operand.1)
                .and_then(|value_type| self.is_working(&value_type))
                == Some(false)
        };
        let lower = Some(all.iter().take_while(is_lower).count())
            .filter(|&count| count > 1)
            .unwrap_or(0);
        let start = (lower > 0).then(|| (false, joined(all[..lower].to_vec())));
        let operands = start.iter().chain(&all[lower..]);
        operands
            .map(|(mark, operand)| Some((*mark, self.formula(operand)?)))
            .collect()
    }

    fn call(&self, node: &Node, arguments: &[Node], value_type: &Type) -> Option<Formula> {
        let (name, scope) = (node.name()?, &self.setting.scope);
        if scope.is_array(&name) {
            return self
                .bracket(&name, arguments)
                .or_else(|| self.input(node, value_type, Handling::Load));
        }
        self.expanded(&name, arguments, value_type)
            .or_else(|| self.applied(&name, arguments, value_type))
            .or_else(|| self.input(node, value_type, Handling::Computed))
    }

    /// The body of a statement function, unless its result is converted in a way that loses something.
    fn expanded(&self, name: &str, arguments: &[Node], value_type: &Type) -> Option<Formula> {
        let scope = &self.setting.scope;
        let function = scope.function(name).filter(|found| found.may_be_put_in)?;
        self.expansions.set(self.expansions.get() + 1);
        (self.expansions.get() < MOST_EXPANSIONS && self.depth.get() < DEEPEST).then_some(())?;
        // A compiler may convert an argument, and works it out only once.
        let is_passed_as_it_is = |(dummy, argument): (&String, &Node)| {
            let types = scope.type_of_name(dummy).zip(scope.type_of(argument));
            types.is_some_and(|(declared, given)| declared.is_same(&given))
                && !Access::of(argument, scope).calls
        };
        let mut pairs = function.dummies.iter().zip(arguments);
        pairs.all(is_passed_as_it_is).then_some(())?;
        let body = function.applied_to(arguments)?;
        (value_type.is_complex() || !self.setting.scope.type_of(&body)?.is_complex())
            .then_some(())?;
        self.depth.set(self.depth.get() + 1);
        let formula = self.formula(&body);
        self.depth.set(self.depth.get() - 1);
        formula
    }

    fn applied(&self, name: &str, arguments: &[Node], value_type: &Type) -> Option<Formula> {
        (CONTINUOUS.contains(&name) && self.setting.scope.is_intrinsic(name)).then_some(())?;
        let (argument, others) = arguments.split_first()?;
        let given = self
            .setting
            .scope
            .type_of(argument)
            .filter(|given| self.is_working(given) == Some(true))?;
        let rest = others.iter().map(|other| format!(",{other}")).join("");
        Some(Formula::Apply {
            name: name.into(),
            argument: Box::new(self.formula(argument)?),
            takes_complex: given.is_complex(),
            result: Input {
                key: digest(&(name, rest.to_ascii_lowercase())),
                text: rest,
                sort: Sort {
                    is_complex: value_type.is_complex(),
                    is_constant: false,
                },
                handling: Handling::Computed,
            },
        })
    }

    fn input(&self, node: &Node, value_type: &Type, handling: Handling) -> Option<Formula> {
        let (text, scope) = (node.as_operand().to_string(), &self.setting.scope);
        let access = Access::of(node, scope);
        let is_new = node
            .name()
            .and_then(|name| self.setting.as_temporary(&name))
            .is_some();
        let is_converted = handling == Handling::Converted;
        (!(access.is_obscure || access.calls && is_converted)).then_some(())?;
        let is_constant =
            |name: &String| scope.get(name).is_some_and(|entity| entity.value.is_some());
        // A kind that is not known may be less precise than this variable.
        let may_lose =
            is_converted && self.setting.kind.bytes.is_none() && value_type.kind().is_some();
        (!may_lose || access.reads.is_empty()).then_some(())?;
        Some(Formula::Input(Input {
            key: if is_new {
                digest(&text)
            } else {
                self.key(&text, &access.reads)
            },
            sort: Sort {
                is_complex: value_type.is_complex(),
                is_constant: !access.calls && access.reads.iter().all(is_constant),
            },
            handling: if access.calls {
                Handling::Call
            } else {
                handling
            },
            text,
        }))
    }

    fn key<T: AsRef<str>>(&self, text: &str, reads: impl IntoIterator<Item = T>) -> u64 {
        let version = |name: T| self.versions.of(name.as_ref(), self.setting.routine);
        digest(&(
            text.to_ascii_lowercase(),
            reads.into_iter().map(version).max(),
        ))
    }

    fn bracket(&self, name: &str, arguments: &[Node]) -> Option<Formula> {
        let assumptions = &self.setting.assumptions;
        let table = (Table::ALL.into_iter()).find(|&table| assumptions.name(table) == name)?;
        assumptions.tables[table as usize].then_some(())?;
        let [i, j] = arguments else { return None };
        let legs = [self.leg(i)?, self.leg(j)?];
        (legs[0].key != legs[1].key).then(|| Formula::Bracket(table, Box::new(legs)))
    }

    /// A leg is another one once `za` or `zb` may have changed.
    fn leg(&self, node: &Node) -> Option<Leg> {
        let text = node.to_string();
        let mut conserved = self.conserved_legs().into_iter();
        if let Some(leg) = conserved.find(|leg| leg.text.eq_ignore_ascii_case(&text)) {
            return Some(leg);
        }
        let access = Access::of(node, &self.setting.scope);
        let reads = access
            .reads
            .iter()
            .map(String::as_str)
            .chain(self.setting.assumptions.bracket_names());
        (!access.calls && !access.is_obscure).then(|| Leg {
            key: self.key(&text, reads),
            family: None,
            text,
        })
    }

    pub fn conserved_legs(&self) -> Vec<Leg> {
        let labels = || {
            self.setting
                .assumptions
                .conservation
                .0
                .iter()
                .map(|(label, _)| &**label)
        };
        let family = self.key("", labels().chain(self.setting.assumptions.bracket_names()));
        let leg = |(place, label): (usize, &str)| Leg {
            text: label.into(),
            key: Leg::conserved_key(family, place),
            family: Some(family),
        };
        labels().enumerate().map(leg).collect()
    }
}
