//! How much memory this process may use, and in what pages.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use super::error::{Error, Result};
use super::figure::Bytes;

/// A cap on addresses also counts those that the allocator and the threads' stacks reserve and never use.
const RESERVED_ADDRESSES: u64 = 300_000_000;

/// The least of the machine's memory and of any cap on this process, in bytes.
static MEMORY: LazyLock<Option<u64>> = LazyLock::new(|| {
    let mut system = sysinfo::System::new().ok()?;
    system.refresh_memory();
    let container = system.cgroup_limits().map(|limits| limits.total_memory);
    let process = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let caps = ["Max address space", "Max data size"].map(|name| {
        process
            .lines()
            .find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok())
            .map(|cap: u64| cap - (cap / 4).min(RESERVED_ADDRESSES))
    });
    [Some(system.total_memory()), container, cgroup_limit(Path::new("/"))]
        .into_iter()
        .chain(caps)
        .flatten()
        .filter(|bytes| *bytes > 0)
        .min()
});

/// Asks Linux to hold these ranges of addresses in pages of 2 MiB, wherever they fill half of one. Scattered
/// reads then wait less for their addresses to be translated. A refusal changes nothing else.
pub(crate) fn ask_for_huge_pages(ranges: impl Iterator<Item = std::ops::Range<usize>>) {
    const PAGE: usize = 2 << 20;
    let mut filled = std::collections::BTreeMap::<usize, usize>::new();
    for range in ranges {
        for page in range.start / PAGE..range.end.div_ceil(PAGE) {
            *filled.entry(page).or_default() +=
                range.end.min((page + 1) * PAGE) - range.start.max(page * PAGE);
        }
    }
    #[cfg(target_os = "linux")]
    for (page, _) in filled.into_iter().filter(|(_, bytes)| *bytes >= PAGE / 2) {
        /// `MADV_COLLAPSE`, which not every C library names.
        const COLLAPSE: libc::c_int = 25;
        // SAFETY: this advice changes neither what memory holds nor who may use it.
        unsafe { libc::madvise(std::ptr::without_provenance_mut(page * PAGE), PAGE, COLLAPSE) };
    }
}

/// Asks the processor to fetch `items[index]`, which need not exist, while it does other work.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    let address = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing, and every x86-64 processor has it.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// Refuses work that cannot fit in memory. `what` is the subject of the message.
pub(crate) fn admit_memory(what: &str, bytes: f64) -> Result<()> {
    match *MEMORY {
        Some(most) if bytes > most as f64 => Err(Error::input(format!(
            "{what} needs about {} of memory, and the most here is {}",
            Bytes(bytes),
            Bytes(most as f64)
        ))),
        _ => Ok(()),
    }
}

/// The least limit on this process's own control group and on those above it. Slurm and systemd
/// set theirs there, far below the root that a container shows.
fn cgroup_limit(root: &Path) -> Option<u64> {
    let read = |path: &str| fs::read_to_string(root.join(path)).ok();
    let (memberships, mounts) = (read("proc/self/cgroup")?, read("proc/self/mountinfo")?);
    let has_memory = |list: &str| list.split(',').any(|name| name == "memory");
    let limits = mounts.lines().filter_map(|mount| {
        let (place, kind) = mount.split_once(" - ")?;
        let [_, _, _, shown, point, ..] = place.split(' ').collect::<Vec<_>>()[..] else {
            return None;
        };
        let (is_unified, file) = match kind.split(' ').collect::<Vec<_>>()[..] {
            ["cgroup2", ..] => (true, "memory.max"),
            ["cgroup", _, options] if has_memory(options) => (false, "memory.limit_in_bytes"),
            _ => return None,
        };
        let own = memberships.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            (if is_unified { controllers.is_empty() } else { has_memory(controllers) })
                .then_some(group)
        })?;
        // A mount may show only a part of the tree.
        let within = Path::new(own).strip_prefix(shown).unwrap_or(Path::new(""));
        let top = root.join(point.trim_start_matches('/'));
        let limit =
            |group: &Path| fs::read_to_string(top.join(group).join(file)).ok()?.trim().parse().ok();
        within.ancestors().filter_map(limit).min()
    });
    limits.min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit(memberships: &str, mounts: &str, files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        let own = [("proc/self/cgroup", memberships), ("proc/self/mountinfo", mounts)];
        for (name, text) in own.iter().chain(files) {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        cgroup_limit(root.path())
    }

    #[test]
    fn the_least_limit_from_the_own_group_upwards_counts() {
        let unified = "30 24 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n";
        let files = [
            ("sys/fs/cgroup/slurm/memory.max", "9000\n"),
            ("sys/fs/cgroup/slurm/job/memory.max", "2000\n"),
            ("sys/fs/cgroup/slurm/job/step/memory.max", "max\n"),
            ("sys/fs/cgroup/slurm/other/memory.max", "1000\n"),
        ];
        assert_eq!(limit("0::/slurm/job/step\n", unified, &files), Some(2000));
        assert_eq!(limit("0::/user\n", unified, &files), None);
    }

    #[test]
    fn the_older_hierarchy_is_read_also_where_a_container_shows_a_part_of_it() {
        let memberships = "5:cpu,cpuacct:/elsewhere\n4:memory:/docker/a/job\n";
        let mounts = "1 0 0:1 / /cg/cpu rw - cgroup cgroup rw,cpu,cpuacct\n2 0 0:2 /docker/a /cg/memory rw - cgroup cgroup rw,memory\n";
        let files = [
            ("cg/memory/memory.limit_in_bytes", "8000"),
            ("cg/memory/job/memory.limit_in_bytes", "3000"),
        ];
        assert_eq!(limit(memberships, mounts, &files), Some(3000));
    }
}
