//! Aliases, as `--alias NAME=Spa2` gives them.

use std::str::FromStr;

use crate::expr::{Error, Name, Result, is_spinneys};

/// A user's own name for one of the standard functions.
#[derive(Clone, Debug)]
pub struct Alias {
    pub name: String,
    pub target: Name,
}

impl FromStr for Alias {
    type Err = Error;

    fn from_str(text: &str) -> Result<Alias> {
        let is_name = |name: &&str| Name::from(name.trim_start_matches(['\\', '$'])).is_word();
        let pair = text
            .split_once('=')
            .map(|(name, target)| (name.trim(), target.trim()))
            .filter(|pair| is_name(&pair.0));
        let (name, target) =
            pair.ok_or_else(|| Error::new(format!("an alias is NAME=Spa2, not `{text}`")))?;
        if !is_spinneys(target) && !["s", "dot", "tr5", "e_", "i_"].contains(&target) {
            let choices = "Spa2, Spb2, Spaa, Spab, Spba, Spbb, s, dot, tr5, e_, i_ or another name of spinney's";
            return Err(Error::new(format!(
                "{name} cannot be an alias of `{target}`: choose {choices}"
            )));
        }
        Ok(Alias {
            name: name.into(),
            target: target.into(),
        })
    }
}
