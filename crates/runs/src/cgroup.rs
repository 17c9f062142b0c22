//! The limit on memory that Linux sets for this process, as Slurm does for a job.

use std::fs::read_to_string;
use std::path::Path;

/// In bytes, if there is one.
pub(crate) fn memory_limit() -> Option<u64> {
    limit_of(&read_to_string("/proc/self/cgroup").ok()?, Path::new("/sys/fs/cgroup"))
}

/// The lowest limit from each group in `membership` up to the root: a job's is above its steps and tasks.
fn limit_of(membership: &str, mount: &Path) -> Option<u64> {
    let of_line = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, file) = match controllers {
            "" => (mount.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => (mount.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        groups.filter_map(|group| read_to_string(root.join(group).join(file)).ok()?.trim().parse().ok()).min()
    };
    membership.lines().filter_map(of_line).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_jobs_limit_is_found_above_its_task_in_either_version() {
        let mount = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("slurm/memory.max", "9000\n"),
            ("slurm/job_7/memory.max", "2000\n"),
            ("slurm/job_7/task_0/memory.max", "max\n"),
            ("slurm/job_8/memory.max", "5\n"),
            ("memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("memory/job_9/memory.limit_in_bytes", "3000\n"),
        ] {
            mbn_store::write_whole(&mount.path().join(file), limit.as_bytes()).unwrap();
        }
        assert_eq!(limit_of("0::/slurm/job_7/task_0\n", mount.path()), Some(2000));
        assert_eq!(limit_of("5:cpu:/slurm/job_8\n4:memory:/job_9/step_0\n0::/\n", mount.path()), Some(3000));
        assert_eq!(limit_of("0::/user\n", mount.path()), None);
    }
}
