//! The process's own peak memory, as Linux reports it. Other systems give none.

use std::fs;

const BYTES_PER_KIB: u64 = 1024;
/// What `clear_refs` takes to set the peak to the memory that is resident now.
const RESET_PEAK: &str = "5";

/// The result of some `work`, and the most bytes that were resident while it ran.
pub fn with_peak<T>(work: impl FnOnce() -> T) -> (T, Option<u64>) {
    // If this isn't allowed, the peak is that of the whole run so far.
    _ = fs::write("/proc/self/clear_refs", RESET_PEAK);
    let result = work();
    (result, peak())
}

fn peak() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim().strip_suffix("kB")?;
    Some(kibibytes.trim().parse::<u64>().ok()? * BYTES_PER_KIB)
}
