//! A set of keys that may hold a few more, and is small enough to stay in the cache.

/// The leading bits of a key that are kept.
const BITS: u32 = 22;
const WORDS: usize = 1 << (BITS - u64::BITS.ilog2());

#[derive(Clone)]
pub struct Filter(Box<[u64; WORDS]>);

impl Filter {
    pub fn new() -> Filter {
        Filter(vec![0; WORDS].try_into().expect("that many words"))
    }

    pub fn insert(&mut self, key: u64) {
        let bit = key >> (u64::BITS - BITS);
        self.0[bit as usize / 64] |= 1 << (bit % 64);
    }

    #[inline]
    pub fn may_hold(&self, key: u64) -> bool {
        let bit = key >> (u64::BITS - BITS);
        self.0[bit as usize / 64] >> (bit % 64) & 1 == 1
    }
}
