//! The scalars that can stay closed, as single atoms, and which of them a result may hold.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Invariant {
    /// s₁₂₃, of one slot.
    Square,
    /// tr(a|b|c|d) = [ab]⟨bc⟩[cd]⟨da⟩, of an even number of slots.
    Trace,
    /// tr(a|b|c|d) − tr(b|c|d|a).
    Trace5,
    /// Δ, with a slot for each corner.
    Gram,
}

/// The closed letters that a result may hold. Each kind includes those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Vocabulary {
    #[default]
    Brackets,
    /// Chains and sᵢⱼₖ.
    Chains,
    Traces,
    Grams,
}
