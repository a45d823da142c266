//! Hashes for seeds and fingerprints.

/// A hash that is the same on every machine and in every release, for seeds.
pub fn digest(value: &impl std::hash::Hash) -> u64 {
    use std::hash::BuildHasher;
    scramble(rustc_hash::FxBuildHasher.hash_one(value))
}

/// The finaliser of SplitMix64: every bit of the input reaches every bit of the output.
pub fn scramble(seed: u64) -> u64 {
    let x = seed.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}
