"""Is a folder on a network drive? SQLite's write-ahead log is unsafe there."""

import sys
from pathlib import Path

_NETWORK_SYSTEMS = ("nfs", "cifs", "smb", "afs", "9p", "ceph", "davfs", "fuse.sshfs", "fuse.gvfs")


def on_network_drive(folder: Path, mount_table: Path = Path("/proc/mounts")) -> bool:
    folder = folder.resolve()
    if sys.platform == "win32":
        import ctypes

        drive_remote = 4
        return bool(ctypes.windll.kernel32.GetDriveTypeW(folder.anchor) == drive_remote)
    if not mount_table.exists():
        return False
    lines = mount_table.read_text(encoding="utf-8", errors="replace").splitlines()
    systems = {Path(f[1].replace("\\040", " ")): f[2] for f in map(str.split, lines)}
    system = next((systems[p] for p in (folder, *folder.parents) if p in systems), "")
    return system.startswith(_NETWORK_SYSTEMS)
