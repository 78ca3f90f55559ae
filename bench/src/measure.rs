//! Interleaved runs and their medians, so that a slow moment of the machine slows all alike.

use std::time::Duration;

use anyhow::Result;

/// Does its work once and reports the time that counts.
pub type Contestant<'a> = Box<dyn FnMut() -> Result<Duration> + 'a>;

pub fn median<T: Ord + Copy>(mut samples: Vec<T>) -> T {
    samples.sort_unstable();
    samples[samples.len() / 2]
}

/// Each contestant's median, in seconds, over `rounds` that follow one round to warm up.
pub fn race(rounds: usize, contestants: &mut [Contestant]) -> Result<Vec<f64>> {
    let mut samples = vec![Vec::new(); contestants.len()];
    for round in 0..=rounds {
        for (contestant, samples) in contestants.iter_mut().zip(&mut samples) {
            let time = contestant()?;
            if round > 0 {
                samples.push(time);
            }
        }
    }
    Ok(samples.into_iter().map(|samples| median(samples).as_secs_f64()).collect())
}

pub fn megabytes_a_second(text: &str, seconds: &[f64]) -> Vec<f64> {
    seconds.iter().map(|seconds| text.len() as f64 / 1e6 / seconds).collect()
}
