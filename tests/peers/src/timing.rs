//! Interleaved batches, so that a noisy neighbour slows every contender alike.

use std::fmt;
use std::time::{Duration, Instant};

use crate::allocations::{self, Counting};

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const ROUNDS: usize = 301;
const BATCH: Duration = Duration::from_micros(500);

pub struct Contender<'a> {
    pub name: &'static str,
    work: Box<dyn FnMut() + 'a>,
}

impl<'a> Contender<'a> {
    pub fn new(name: &'static str, work: impl FnMut() + 'a) -> Self {
        Self { name, work: Box::new(work) }
    }

    /// The script `instructions` finds this function by its name.
    #[inline(never)]
    pub fn run(&mut self, count: u32) {
        (0..count).for_each(|_| (self.work)());
    }

    fn nanoseconds(&mut self, count: u32) -> f64 {
        let start = Instant::now();
        self.run(count);
        start.elapsed().as_secs_f64() * 1e9 / f64::from(count)
    }

    fn allocations(&mut self) -> usize {
        allocations::during(|| self.run(1))
    }
}

/// Name, median nanoseconds and allocations of each contender.
pub struct Timings(Vec<(&'static str, f64, usize)>);

impl Timings {
    pub fn of(contenders: &mut [Contender<'_>]) -> Self {
        let batch = |contender: &mut Contender<'_>| {
            // One try that is interrupted would make every batch too short to warm the caches.
            let quickest = (0..10).map(|_| contender.nanoseconds(100)).fold(f64::INFINITY, f64::min);
            ((BATCH.as_nanos() as f64 / quickest) as u32).max(1)
        };
        let counts: Vec<u32> = contenders.iter_mut().map(batch).collect();
        let mut samples = vec![Vec::with_capacity(ROUNDS); contenders.len()];
        for _ in 0..ROUNDS {
            for ((contender, count), samples) in contenders.iter_mut().zip(&counts).zip(&mut samples) {
                samples.push(contender.nanoseconds(*count));
            }
        }
        let summary = |(contender, mut samples): (&mut Contender<'_>, Vec<f64>)| {
            samples.sort_by(f64::total_cmp);
            (contender.name, samples[ROUNDS / 2], contender.allocations())
        };
        Self(contenders.iter_mut().zip(samples).map(summary).collect())
    }

    pub fn median(&self, name: &str) -> f64 {
        self.0.iter().find(|timing| timing.0 == name).expect("no such contender").1
    }
}

impl fmt::Display for Timings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:<26}{:>10}{:>13}", "", "median µs", "allocations")?;
        self.0.iter().try_for_each(|(name, median, allocations)| {
            writeln!(f, "{name:<26}{:>10.3}{allocations:>13}", median / 1e3)
        })
    }
}
