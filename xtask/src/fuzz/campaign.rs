//! Runs a fuzzer's cases on every core, watches for hangs, and reports what was found.

use crate::{Result, shell};
use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};
use std::{fs, process, thread};

#[derive(clap::Args)]
pub struct Options {
    /// The seed of the first case. The others follow it.
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// How many cases to run.
    #[arg(long, default_value_t = 100)]
    count: u64,
    /// Start no case after this many seconds.
    #[arg(long)]
    seconds: Option<u64>,
    /// How many threads to use [default: one for each core].
    #[arg(long)]
    jobs: Option<usize>,
    /// How many seconds to spend on shrinking the first failure of each kind.
    #[arg(long, default_value_t = 30)]
    shrink: u64,
    /// Print each seed before its case, to find one that kills the process.
    #[arg(long)]
    verbose: bool,
}

/// Something that went wrong.
pub struct Fault {
    /// One line that stays the same while the input shrinks.
    pub kind: String,
    pub detail: String,
}

impl Fault {
    pub fn new(kind: impl Into<String>, detail: impl Into<String>) -> Fault {
        Fault { kind: kind.into(), detail: detail.into() }
    }
}

/// One step of the compiler or an engine that takes this long counts as a hang.
const HANG: Duration = Duration::from_secs(30);

struct Campaign<'a> {
    name: &'a str,
    options: &'a Options,
    started: Instant,
    next: AtomicU64,
    /// How often each harmless outcome came up.
    outcomes: Mutex<BTreeMap<&'static str, u64>>,
    /// The seeds of each kind of fault.
    faults: Mutex<BTreeMap<String, Vec<u64>>>,
}

/// The seed and input that a worker is busy with, and since when.
type Activity = Mutex<Option<(u64, String, Instant)>>;

/// What a fuzzer is given to run one case.
pub struct Case<'a> {
    pub seed: u64,
    campaign: &'a Campaign<'a>,
    activity: &'a Activity,
}

/// Runs the cases. `start` makes the function with which one thread runs its share.
pub fn run<Worker>(
    name: &str,
    options: &Options,
    start: impl Fn() -> Result<Worker> + Sync,
) -> Result
where
    Worker: FnMut(&Case) -> Result,
{
    let campaign = Campaign {
        name,
        options,
        started: Instant::now(),
        next: AtomicU64::new(0),
        outcomes: Mutex::default(),
        faults: Mutex::default(),
    };
    let jobs = options.jobs.unwrap_or(thread::available_parallelism()?.get());
    let activities: Vec<Activity> = (0..jobs).map(|_| Mutex::default()).collect();
    thread::scope(|scope| {
        let work = |activity| zenac_driver::with_big_stack(|| campaign.work(start()?, activity));
        let workers: Vec<_> =
            activities.iter().map(|activity| scope.spawn(move || work(activity))).collect();
        while !workers.iter().all(|worker| worker.is_finished()) {
            activities.iter().try_for_each(|activity| campaign.watch(activity))?;
            thread::sleep(Duration::from_millis(50));
        }
        workers
            .into_iter()
            .try_for_each(|worker| worker.join().map_err(|_| "the fuzzer panicked")?)
    })?;
    campaign.summarise()
}

impl Campaign<'_> {
    fn work(&self, mut worker: impl FnMut(&Case) -> Result, activity: &Activity) -> Result {
        let Options { seed, count, seconds, verbose, .. } = *self.options;
        while seconds.is_none_or(|limit| self.started.elapsed().as_secs() < limit) {
            let number = self.next.fetch_add(1, Ordering::Relaxed);
            if number >= count {
                break;
            }
            let seed = seed.wrapping_add(number);
            if verbose {
                println!("seed {seed}");
            }
            let case = Case { seed, campaign: self, activity };
            case.begin("// The fuzzer hung while it made this case.\n");
            let outcome = panic::catch_unwind(AssertUnwindSafe(|| worker(&case)));
            *lock(activity) = None;
            match outcome {
                Ok(outcome) => outcome?,
                Err(_) => _ = self.record("the fuzzer itself panicked", seed),
            }
        }
        Ok(())
    }

    /// Returns whether the fault is the first of its kind.
    fn record(&self, kind: &str, seed: u64) -> bool {
        let mut faults = lock(&self.faults);
        let seeds = faults.entry(kind.to_owned()).or_default();
        seeds.push(seed);
        seeds.len() == 1
    }

    /// A thread cannot be stopped, so a hang ends the process.
    fn watch(&self, activity: &Activity) -> Result {
        if let Some((seed, input, since)) = &*lock(activity)
            && since.elapsed() > HANG
        {
            println!("seed {seed}: hang\n  {}", self.save(*seed, input)?.display());
            process::exit(1);
        }
        Ok(())
    }

    fn save(&self, seed: u64, input: &str) -> Result<PathBuf> {
        let folder = shell::target_dir()?.join("fuzz");
        fs::create_dir_all(&folder)?;
        let path = folder.join(format!("{}-{seed}.zena", self.name));
        fs::write(&path, input)?;
        Ok(path)
    }

    fn summarise(&self) -> Result {
        for (outcome, count) in &*lock(&self.outcomes) {
            println!("{count:>8} {outcome}");
        }
        let faults = lock(&self.faults);
        for (kind, seeds) in &*faults {
            println!("{:>8} {kind} (seeds {:?})", seeds.len(), &seeds[..seeds.len().min(5)]);
        }
        let cases = self.next.load(Ordering::Relaxed).min(self.options.count);
        let failed: usize = faults.values().map(Vec::len).sum();
        let seconds = self.started.elapsed().as_secs_f64();
        println!("fuzz {}: {cases} cases in {seconds:.1} s, {failed} with faults", self.name);
        if failed == 0 { Ok(()) } else { Err("the fuzzer found faults".into()) }
    }
}

impl Case<'_> {
    /// Says which input is to blame if the case now hangs.
    pub fn begin(&self, input: &str) {
        *lock(self.activity) = Some((self.seed, input.to_owned(), Instant::now()));
    }

    pub fn count(&self, outcome: &'static str) {
        *lock(&self.campaign.outcomes).entry(outcome).or_default() += 1;
    }

    /// Records a fault. The first of its kind is shrunk until the deadline, and saved.
    pub fn fail(&self, kind: &str, shrink: impl FnOnce(Instant) -> (String, Fault)) -> Result {
        if !self.campaign.record(kind, self.seed) {
            return Ok(());
        }
        let (input, fault) =
            shrink(Instant::now() + Duration::from_secs(self.campaign.options.shrink));
        let path = self.campaign.save(self.seed, &input)?;
        println!("seed {}: {kind}\n  {}\n{}\n", self.seed, path.display(), fault.detail.trim_end());
        Ok(())
    }
}

fn lock<T>(mutex: &Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
}
