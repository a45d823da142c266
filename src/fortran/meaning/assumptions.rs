//! What the user says of the kinematics, and how much of it holds in one routine.

use super::formula::Table;
use crate::{
    expr::{Error, Result, Set},
    fortran::read::{
        Entity, Kind, Routine, Type, after_condition, assigned_name, parenthesised, split, words,
    },
};

/// Labels whose momenta sum to zero, each with whether it is subtracted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Conservation(pub Vec<(String, bool)>);

impl std::str::FromStr for Conservation {
    type Err = Error;

    fn from_str(equation: &str) -> Result<Conservation> {
        let text: String = equation.to_lowercase().split_whitespace().collect();
        let (left, right) = text.split_once('=').unwrap_or((&text, "0"));
        let mut all = Vec::new();
        for (side, is_right) in [(left, false), (right, true)]
            .into_iter()
            .filter(|own| own.0 != "0")
        {
            let spaced = side.replace('-', "+-");
            for term in spaced.strip_prefix('+').unwrap_or(&spaced).split('+') {
                let label = term.strip_prefix('-').unwrap_or(term);
                all.push((label.to_string(), term.starts_with('-') != is_right));
            }
        }
        let is_label = |label: &&str| {
            !label.is_empty()
                && label
                    .chars()
                    .all(|own| own.is_ascii_alphanumeric() || own == '_')
        };
        let labels: Set<&str> = all.iter().map(|own| &*own.0).filter(is_label).collect();
        match labels.len() == all.len() && all.len() >= 4 {
            true => Ok(Conservation(all)),
            false => Err(Error::new(format!(
                "cannot read `{equation}` as conservation: write four or more labels once each, as in j1+j2+j3+j4"
            ))),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Assumptions {
    /// For each [`Table`], whether it holds what its name says.
    pub tables: [bool; 3],
    pub conservation: Conservation,
}

impl Assumptions {
    pub fn is_massless(&self) -> bool {
        self.tables[Table::Invariant as usize]
    }

    /// Those that hold in a routine that works in this kind, with those of its comments. It fails on a comment that cannot hold.
    pub fn within(&self, routine: &Routine, kind: &Kind) -> Result<Assumptions> {
        let scope = &routine.scope;
        let bounds = |table: Table| scope.get(table.name())?.bounds.as_deref();
        let is_table = |table: Table| {
            let is_right = |own: Type| {
                let order = own.kind().and_then(|own| own.compare(kind));
                order.is_some_and(|own| own.is_eq()) && own.is_complex() == table.sort().is_complex
            };
            scope.type_of_name(table.name()).is_some_and(is_right)
                && bounds(table).is_some_and(|own| split(own, b',').len() == 2)
        };
        let is_changed = |table: Table| {
            routine
                .body
                .iter()
                .any(|own| changes_alone(&own.lower, table))
        };
        let tables =
            Table::ALL.map(|own| self.tables[own as usize] && is_table(own) && !is_changed(own));
        // These identities bring in a table that a statement did not read.
        let mentioned = mentioned(routine);
        let is_usable = |table: Table| {
            tables[table as usize]
                && bounds(table) == bounds(Table::Angle)
                && is_filled(table, routine, &mentioned)
        };
        let has_both = is_usable(Table::Angle) && is_usable(Table::Square);
        Ok(Assumptions {
            tables: [
                tables[0],
                tables[1],
                has_both && is_usable(Table::Invariant),
            ],
            conservation: Some(self.conservation_in(routine)?)
                .filter(|_| has_both)
                .unwrap_or_default(),
        })
    }

    fn conservation_in(&self, routine: &Routine) -> Result<Conservation> {
        let assigned: Set<&str> = routine
            .body
            .iter()
            .filter_map(|own| assigned_name(&own.lower))
            .collect();
        let is_label = |label: &str| {
            let scope = &routine.scope;
            let is_integer =
                scope.get(label).is_some() && scope.type_of_name(label) == Some(Type::Integer);
            label.parse::<u32>().is_ok()
                || is_integer && !scope.is_array(label) && !assigned.contains(label)
        };
        let stranger = |own: &Conservation| {
            own.0
                .iter()
                .map(|own| own.0.clone())
                .find(|own| !is_label(own))
        };
        let equation = match &routine.notes[..] {
            [] if stranger(&self.conservation).is_none() => return Ok(self.conservation.clone()),
            [] => return Ok(Conservation::default()),
            [only] => only.strip_prefix("conserve"),
            _ => None,
        };
        let wrong = || {
            Error::new(
                "a routine may have one comment for spinegg, as in `spinegg: conserve j1+j2+j3+j4`",
            )
        };
        let conservation = equation.ok_or_else(wrong)?.trim().parse()?;
        match stranger(&conservation) {
            Some(label) => Err(Error::new(format!(
                "the conserved label {label} is no integer that keeps its value"
            ))),
            None => Ok(conservation),
        }
    }
}

/// Whether a table is known to hold values. One in a common block that the routine never reads may be stale.
fn is_filled(table: Table, routine: &Routine, mentioned: &Set<String>) -> bool {
    let is_there = |own: &Entity| match own.is_argument {
        true => !own.is_optional,
        false => mentioned.contains(table.name()),
    };
    !routine.has_entries && routine.scope.get(table.name()).is_some_and(is_there)
}

/// The names in its statements, and in the statement functions that those call.
fn mentioned(routine: &Routine) -> Set<String> {
    let scope = &routine.scope;
    let mut pending: Vec<String> = routine.body.iter().map(|own| own.lower.clone()).collect();
    let mut seen = Set::default();
    while let Some(text) = pending.pop() {
        for (name, _) in words(&text).filter(|own| seen.insert(own.0.to_string())) {
            pending.extend(
                scope
                    .function(name)
                    .map(|own| own.body.to_string().to_ascii_lowercase()),
            );
        }
    }
    seen
}

/// Whether a statement may change a table without the others: it assigns to it, reads it from a
/// file, or hands it to a procedure that does not get both `za` and `zb`.
fn changes_alone(statement: &str, table: Table) -> bool {
    let (text, name) = (after_condition(statement), table.name());
    let whole =
        |table: Table| words(text).any(|own| own.0 == table.name() && !own.1.starts_with('('));
    let is_input = text.starts_with("read(") || text.starts_with("read*");
    let is_handed = whole(table)
        || call_arguments(text)
            .into_iter()
            .any(|own| is_element(own, name));
    assigned_name(text) == Some(name)
        || is_input && words(text).any(|own| own.0 == name)
        || is_handed && !(whole(Table::Angle) && whole(Table::Square))
}

fn call_arguments(text: &str) -> Vec<&str> {
    let list = text
        .strip_prefix("call")
        .and_then(|own| parenthesised(&own[own.find('(')?..]));
    list.map_or(Vec::new(), |own| split(own.0, b','))
}

fn is_element(text: &str, array: &str) -> bool {
    let indices = text.strip_prefix(array).and_then(parenthesised);
    indices.is_some_and(|own| own.1.is_empty())
}
