//! What safe writing needs of the operating system beyond `std`. Off Linux, each answer is the cautious one.

pub use system::{can_stand_in, exchange, is_local};

#[cfg(target_os = "linux")]
mod system {
    use std::{fs, io, os::unix::fs::MetadataExt, path::Path};

    use rustix::fs::{AtFlags, CWD, RenameFlags, StatxAttributes, StatxFlags};

    /// From statfs(2): ext2 to ext4, XFS, Btrfs, tmpfs and overlayfs.
    const LOCAL_TYPES: [u32; 5] = [0xEF53, 0x5846_5342, 0x9123_683E, 0x0102_1994, 0x794C_7630];

    /// Whether a full disk is reported by the write itself.
    pub fn is_local(path: &Path) -> bool {
        rustix::fs::statfs(path).is_ok_and(|found| LOCAL_TYPES.contains(&(found.f_type as u32)))
    }

    /// Whether `draft` can take the place of `folder` unnoticed: the same mount, owner, group and permissions.
    pub fn can_stand_in(draft: &Path, folder: &Path) -> bool {
        let identity = |path| fs::metadata(path).ok().map(|it| (it.dev(), it.uid(), it.gid(), it.mode()));
        let is_mount_point = rustix::fs::statx(CWD, folder, AtFlags::empty(), StatxFlags::empty())
            .is_ok_and(|found| found.stx_attributes.contains(StatxAttributes::MOUNT_ROOT));
        !is_mount_point && identity(draft) == identity(folder)
    }

    /// Swaps two folders in one step. Network file systems refuse.
    pub fn exchange(one: &Path, other: &Path) -> io::Result<()> {
        Ok(rustix::fs::renameat_with(CWD, one, CWD, other, RenameFlags::EXCHANGE)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use std::{io, path::Path};

    pub fn is_local(_: &Path) -> bool {
        false
    }

    pub fn can_stand_in(_: &Path, _: &Path) -> bool {
        false
    }

    pub fn exchange(_: &Path, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
