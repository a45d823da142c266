//! What a fit and the local search take from the options of a search.

use crate::{
    control::{Control, Effort},
    cost::Shape,
};

#[derive(Clone)]
pub struct Settings {
    pub shape: Shape,
    pub effort: Effort,
    pub seed: u64,
    pub control: Control,
}
