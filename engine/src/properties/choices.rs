//! Test cases as strings of bytes. A seeded generator or a fuzzer makes the bytes, and one decoder
//! turns them into a case. Fewer and smaller bytes give a simpler case, so any case can be shrunk.

/// The bytes that are still to be read; past the end, each choice is the first.
pub struct Choices<'a>(pub &'a [u8]);

/// What is wrong with a case, with all that is needed to run it by hand.
pub type Verdict = Result<(), String>;

impl Choices<'_> {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0.split_off_first().map_or(0, |&byte| usize::from(byte) % bound)
    }

    pub fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == chances - 1
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// Whether a list goes on, which it does for `mean` items on average.
    pub fn more(&mut self, mean: usize) -> bool {
        self.below(mean + 1) > 0
    }
}

pub(crate) fn expect_equal<T: PartialEq + std::fmt::Debug>(
    what: &str,
    got: T,
    right: T,
) -> Verdict {
    if got == right { Ok(()) } else { Err(format!("{what}\n  got   {got:?}\n  right {right:?}")) }
}

/// Makes a panic a verdict, so that it is shrunk and shown with its case.
pub(crate) fn catching_panics(check: impl FnOnce() -> Verdict) -> Verdict {
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(check));
    outcome.unwrap_or_else(|_| Err("a panic, shown above".to_owned()))
}

/// Checks seeded cases, and panics with a shrunk one if any fails. `DERILEX_CASES` multiplies their
/// number.
#[cfg(test)]
pub(crate) fn for_all(cases: u32, property: fn(&mut Choices) -> Verdict) {
    let check = |bytes: &[u8]| catching_panics(|| property(&mut Choices(bytes)));
    let factor = std::env::var("DERILEX_CASES").map_or(1.0, |n| n.parse().expect("a number"));
    for seed in 0..(f64::from(cases) * factor) as u64 {
        let mut bytes = vec![0; 4096];
        fastrand::Rng::with_seed(seed).fill(&mut bytes);
        if check(&bytes).is_err() {
            let bytes = shrink(bytes, |bytes| check(bytes).is_err());
            panic!("seed {seed}, shrunk to {bytes:?}:\n{}", check(&bytes).unwrap_err());
        }
    }
}

#[cfg(test)]
fn shrink(mut bytes: Vec<u8>, fails: impl Fn(&[u8]) -> bool) -> Vec<u8> {
    loop {
        let before = bytes.clone();
        for width in [256, 32, 8, 4, 3, 2, 1] {
            for start in (0..bytes.len()).step_by(if width > 4 { width } else { 1 }).rev() {
                let (head, rest) = bytes.split_at(start);
                let tail = &rest[width.min(rest.len())..];
                let zeros = vec![0; rest.len() - tail.len()];
                let simpler = [[head, tail].concat(), [head, &zeros, tail].concat()];
                if let Some(found) = simpler.into_iter().find(|b| *b != bytes && fails(b)) {
                    bytes = found;
                }
            }
        }
        if bytes == before {
            return bytes;
        }
    }
}
