//! Strings and their numbers, in little memory.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Numbers distinct strings in order of arrival, keeping them end to end in one buffer.
#[derive(Clone, Default)]
#[cfg_attr(
    feature = "snapshot",
    derive(serde::Serialize, serde::Deserialize),
    serde(from = "Vec<String>", into = "Vec<String>")
)]
pub(crate) struct Interner {
    text: String,
    /// Where each string ends in `text`.
    ends: Vec<usize>,
    index: HashTable<(Key, u32)>,
}

/// A short string's length and bytes, or a long one's hash. Most words are short, and are then
/// found with one cache miss instead of three.
type Key = [u8; 8];

#[inline]
fn key(string: &str) -> Key {
    let packed = match string.len() {
        length @ ..8 => string.bytes().fold(0, |packed, byte| packed << 8 | u64::from(byte)) << 8 | length as u64,
        _ => FxBuildHasher.hash_one(string) | 0xff,
    };
    packed.to_le_bytes()
}

#[inline]
fn hash(key: Key) -> u64 {
    let product = u128::from(u64::from_le_bytes(key)) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

impl Interner {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn bytes(&self) -> usize {
        self.text.capacity() + self.ends.capacity() * size_of::<usize>() + self.index.allocation_size()
    }

    #[inline]
    pub fn get(&self, number: u32) -> &str {
        let number = number as usize;
        &self.text[number.checked_sub(1).map_or(0, |previous| self.ends[previous])..self.ends[number]]
    }

    #[inline]
    pub fn find(&self, string: &str) -> Option<u32> {
        let key = key(string);
        self.index
            .find(hash(key), |entry| entry.0 == key && (string.len() < 8 || self.get(entry.1) == string))
            .map(|entry| entry.1)
    }

    pub fn intern(&mut self, string: &str) -> u32 {
        self.find(string).unwrap_or_else(|| {
            let (key, number) = (key(string), self.len() as u32);
            self.text.push_str(string);
            self.ends.push(self.text.len());
            self.index.insert_unique(hash(key), (key, number), |entry| hash(entry.0));
            number
        })
    }
}

impl From<Vec<String>> for Interner {
    fn from(strings: Vec<String>) -> Self {
        let mut interner = Self::default();
        strings.iter().for_each(|string| _ = interner.intern(string));
        interner
    }
}

impl From<Interner> for Vec<String> {
    fn from(interner: Interner) -> Self {
        (0..interner.len() as u32).map(|number| interner.get(number).to_owned()).collect()
    }
}
