//! Random choices that are known by name, so that a second version of a text can make a few of them anew.

use std::cell::RefCell;
use std::hash::BuildHasher;

use fastrand::Rng;
use rustc_hash::FxBuildHasher;

pub struct Choices {
    pub seed: u64,
    /// The choices that are made anew, each with a seed of its own.
    changed: Vec<(String, u64)>,
    made: RefCell<Vec<String>>,
}

impl Choices {
    pub fn new(seed: u64) -> Choices {
        Choices { seed, changed: Vec::new(), made: RefCell::default() }
    }

    /// Changes up to three of the choices that have been made. Half are taken from `likely`, if it has any.
    pub fn changed(&self, random: &mut Rng, likely: &[&str]) -> Choices {
        let (made, mut changed) = (self.made.borrow(), Vec::new());
        for _ in 0..random.choice([1, 1, 1, 2, 3]).unwrap() {
            let likely = random.choice(likely).copied().filter(|_| random.bool());
            let key = likely.unwrap_or_else(|| random.choice(made.iter()).unwrap());
            changed.push((key.to_owned(), random.u64(..)));
        }
        // A new subtype excuses many other changes, so it is worth trying often.
        if random.u8(..4) == 0 {
            changed.push(("goose".to_owned(), 0));
        }
        Choices { changed, ..Choices::new(self.seed) }
    }

    /// A source of choices that no change affects.
    pub fn random(&self, key: &str) -> Rng {
        Rng::with_seed(FxBuildHasher.hash_one((self.seed, key)))
    }

    /// The first option is the likeliest. Most first options are lenient, so that much data is valid.
    pub fn pick<T: Copy>(&self, key: &str, options: &[T]) -> T {
        self.made.borrow_mut().push(key.into());
        let mut random = self.random(key);
        let first = if random.bool() { 0 } else { random.usize(..options.len()) };
        let again = self.changed.iter().find(|(changed, _)| changed == key);
        let step = again.map_or(0, |&(_, seed)| Rng::with_seed(seed).usize(1..options.len()));
        options[(first + step) % options.len()]
    }
}
