//! The identity of a name, whatever its letter case.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasherDefault, Hasher};
use std::sync::LazyLock;

use dashmap::DashMap;

/// Two keys are equal exactly if their names are, but for letter case.
///
/// A name of up to eight bytes is its own key. A longer one is known by its hash, and is kept in a table
/// for as long as the process runs, so that a second name with that hash gets another key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, salsa::SalsaValue)]
pub struct Key(u64);

/// Set for the names in the table. No ASCII byte has its top bit.
const LONG: u64 = 1 << 63;

impl Key {
    #[inline]
    pub fn of(name: &str) -> Key {
        if name.len() <= 8 && name.bytes().all(|byte| matches!(byte, 1..0x80)) {
            return Key(mix(name
                .bytes()
                .fold(0, |word, byte| word << 8 | u64::from(byte.to_ascii_lowercase()))));
        }
        let hash = fingerprint(name);
        RECENT.with_borrow_mut(|recent| {
            let slot = &mut recent[hash as usize % RECENT_SLOTS];
            if slot.name[..usize::from(slot.length)] == *name.as_bytes() {
                return slot.key;
            }
            let mut bits = hash | LONG;
            while !claim(bits, name) {
                bits = bits.wrapping_add(1) | LONG;
            }
            let key = Key(mix(bits));
            if let Some(room) = slot.name.get_mut(..name.len()) {
                room.copy_from_slice(name.as_bytes());
                (slot.key, slot.length) = (key, name.len() as u8);
            }
            key
        })
    }

    /// Where it would stand among `count` sorted keys, if they were spread quite evenly.
    #[inline]
    pub fn scaled_to(self, count: usize) -> usize {
        ((u128::from(self.0) * count as u128) >> 64) as usize
    }
}

const RECENT_SLOTS: usize = 4096;

/// A name that this thread has just seen, with its key. Finding it here takes one cache line and no lock.
#[derive(Clone)]
#[repr(align(64))]
struct Recent {
    key: Key,
    length: u8,
    name: [u8; 55],
}

thread_local! {
    static RECENT: RefCell<Vec<Recent>> =
        RefCell::new(vec![Recent { key: Key(0), length: 0, name: [0; 55] }; RECENT_SLOTS]);
}

/// A hash of a name, whatever its letter case. Different names may share one.
#[inline]
pub(crate) fn fingerprint(name: &str) -> u64 {
    // Setting bit 5 folds letter case, and keeps letters, digits and `_` apart.
    const FOLD: u64 = 0x2020_2020_2020_2020;
    let (words, rest) = name.as_bytes().as_chunks::<8>();
    let mut hash = mix(0x243f_6a88_85a3_08d3 ^ name.len() as u64);
    for word in words {
        hash = mix(hash ^ (u64::from_le_bytes(*word) | FOLD));
    }
    let last = rest.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
    mix(hash ^ (last | FOLD))
}

/// Whether `bits` stand for `name`. They do if no other name has claimed them.
fn claim(bits: u64, name: &str) -> bool {
    static NAMES: LazyLock<DashMap<Key, Box<str>, BuildHasherDefault<KeyHasher>>> =
        LazyLock::new(DashMap::default);
    let key = Key(mix(bits));
    // Most names are there already, and reading lets other threads read too.
    let claimant = NAMES
        .get(&key)
        .unwrap_or_else(|| NAMES.entry(key).or_insert_with(|| name.into()).downgrade());
    **claimant == *name || claimant.eq_ignore_ascii_case(name)
}

/// A bijection in which every input bit reaches every output bit (the SplitMix64 finaliser).
#[inline]
fn mix(mut x: u64) -> u64 {
    x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

/// A key is its own hash.
#[derive(Clone, Copy, Default, salsa::SalsaValue)]
pub struct KeyHasher(u64);

impl Hasher for KeyHasher {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| mix(hash ^ u64::from(byte)));
    }

    fn write_u64(&mut self, bits: u64) {
        self.0 = bits;
    }
}

pub type KeyMap<V> = HashMap<Key, V, BuildHasherDefault<KeyHasher>>;
pub type KeySet = HashSet<Key, BuildHasherDefault<KeyHasher>>;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_with_one_hash_have_different_keys() {
        // Setting bit 5 also folds `[` into `{`.
        let (one, other) = ("long_name_[", "long_name_{");
        assert_eq!(fingerprint(one), fingerprint(other));
        assert_ne!(Key::of(one), Key::of(other));
        assert_eq!(
            [Key::of("LONG_NAME_{"), Key::of("Long_name_[")],
            [Key::of(other), Key::of(one)]
        );
    }

    #[test]
    fn short_names_differ_in_all_but_letter_case() {
        assert_eq!(Key::of("Kiln_2"), Key::of("kILN_2"));
        let keys: KeySet = ["", "\0", "a", "\0a", "aa", "@", "`", "é", "12345678", "123456789"]
            .map(Key::of)
            .into_iter()
            .collect();
        assert_eq!(keys.len(), 10);
    }
}
