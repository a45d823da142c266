//! Declarations are completed by what an expression implies, and refused if they contradict each other.

use super::Kinematics;
use crate::expr::{Error, Name, Result, Role, Uses};

impl Kinematics {
    /// Gives these names a role, unless they have one.
    pub(crate) fn imply(&mut self, names: impl IntoIterator<Item = Name>, role: &Role) {
        for name in names {
            self.roles.entry(name).or_insert_with(|| role.clone());
        }
    }

    /// Refuses declarations that are malformed.
    pub(crate) fn well_formed(&self) -> Result<()> {
        self.fault
            .as_ref()
            .map_or(Ok(()), |fault| Err(Error::new(fault)))
    }

    /// The declarations by themselves, with a role for every vector that they name.
    pub(crate) fn resolved(&self) -> Result<Kinematics> {
        self.resolve(&Uses::default())
    }

    /// The declarations together with what these uses imply, so that every vector has a role.
    pub(crate) fn resolve(&self, uses: &Uses) -> Result<Kinematics> {
        self.well_formed()?;
        let mut resolved = self.clone();
        if let Some(legs) = resolved.legs.take() {
            let names = uses.legs(legs, self.roles.keys())?;
            if self.conserved.is_empty() {
                resolved.conserved = names.iter().map(|name| (name.clone(), 1)).collect();
            }
            names
                .into_iter()
                .for_each(|name| _ = resolved.roles.entry(name).or_insert(Role::Massless));
        }
        let light = resolved.legs_of_laws().chain(uses.ends.keys()).cloned();
        resolved.imply(Vec::from_iter(light), &Role::Massless);
        resolved.order_laws()?;
        for (name, &span) in &uses.ends {
            let is_decomposed = self.decompositions.iter().any(|split| split.heavy == *name);
            let message = match &resolved.roles[name] {
                Role::Massless => continue,
                Role::Massive(_) if !is_decomposed => {
                    resolved.bold.insert(name.clone());
                    continue;
                }
                Role::Massive(_) => format!(
                    "{name} is decomposed, so its spinors are written as in USpa({name},+1)"
                ),
                role => format!(
                    "{name} is declared {}, so it has no spinor",
                    role.adjective()
                ),
            };
            return Err(Error::at(span, message));
        }
        resolved.imply(uses.vectors.keys().cloned(), &Role::General);
        resolved.check().map(|()| resolved)
    }

    fn check(&self) -> Result<()> {
        let is_general = |name: &Name| matches!(self.roles[name], Role::General | Role::NDim);
        if (1..3).contains(&self.conserved.len())
            && !self.conserved.iter().any(|leg| is_general(&leg.0))
        {
            return Err(Error::new("conservation needs at least three momenta"));
        }
        if let Some(leg) = self
            .lower_indices
            .iter()
            .find(|leg| self.mass_of(leg).is_none())
        {
            return Err(Error::new(format!(
                "{leg} is not massive, so it has no little-group index to lower"
            )));
        }
        if let Some(split) = self
            .decompositions
            .iter()
            .find(|split| self.legs_of_laws().any(|leg| *leg == split.light))
        {
            return Err(Error::new(format!(
                "{} is fixed by its decomposition: conserve {} instead",
                split.light, split.heavy
            )));
        }
        if let Some(name) = self
            .indices
            .iter()
            .chain(&self.noncommuting)
            .find(|name| self.roles.contains_key(name))
        {
            let what = if self.indices.contains(name) {
                "an index"
            } else {
                "a matrix"
            };
            return Err(Error::new(format!(
                "{name} cannot be both {what} and a momentum"
            )));
        }
        match self.roles.values().find_map(|role| {
            if let Role::Massive(mass) = role {
                self.roles.get_key_value(mass)
            } else {
                None
            }
        }) {
            Some((name, _)) => Err(Error::new(format!(
                "{name} cannot be both a mass and a momentum"
            ))),
            None => Ok(()),
        }
    }
}
