//! The hardware that an experiment runs on.

/// The processor, the number of cores and the system, in one line.
pub fn describe() -> String {
    let processors = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = processors.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    format!(
        "{}, {} cores, {}",
        model.map_or(std::env::consts::ARCH, |(_, model)| model.trim()),
        std::thread::available_parallelism().map_or(1, usize::from),
        std::env::consts::OS
    )
}
