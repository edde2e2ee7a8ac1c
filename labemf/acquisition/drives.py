"""Is a folder on a network drive, or synced to the cloud? A journal is not safe in either."""

import os
import sys
from contextlib import suppress
from pathlib import Path

_NETWORK_SYSTEMS = ("nfs", "cifs", "smb", "afs", "9p", "ceph", "davfs", "fuse.sshfs", "fuse.gvfs")
_SERVICES = {  # by the start of a folder's name, in lower case
    "onedrive": "OneDrive",
    "dropbox": "Dropbox",
    "google drive": "Google Drive",
    "googledrive": "Google Drive",
    "my drive": "Google Drive",
    "icloud": "iCloud",
    "mobile documents": "iCloud",
    "nextcloud": "Nextcloud",
    "owncloud": "ownCloud",
    "box sync": "Box",
    "seafile": "Seafile",
}
_MARKERS = {".dropbox.cache": "Dropbox", ".stfolder": "Syncthing", ".sync": "Resilio Sync"}
_ONEDRIVE_ROOTS = ("OneDrive", "OneDriveCommercial", "OneDriveConsumer")  # in the environment


def syncing_service(folder: Path) -> str | None:
    """The name of the service that syncs the folder, going by names and by marker files."""
    folder = folder.resolve()
    roots = {Path(root).resolve() for name in _ONEDRIVE_ROOTS if (root := os.environ.get(name))}
    for place in (folder, *folder.parents):
        if place in roots:
            return "OneDrive"
        for start, service in _SERVICES.items():
            if place.name.lower().startswith(start):
                return service
        for marker, service in _MARKERS.items():
            with suppress(OSError):  # the user may not look into a folder further up
                if (place / marker).exists():
                    return service
    return None


def on_network_drive(folder: Path, mount_table: Path = Path("/proc/mounts")) -> bool:
    """Return whether the folder is on a network drive.

    Without a mount table it is taken not to be.
    """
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
