"""A small file system that a test can fill."""

import errno
import os
import subprocess
from contextlib import contextmanager

import pytest


class SmallDisk:
    def __init__(self, folder):
        self.folder, self._filler = folder, folder / "filler"

    def fill(self):
        with self._filler.open("ab", buffering=0) as file, pytest.raises(OSError) as caught:
            while True:
                file.write(bytes(4096))
        assert caught.value.errno == errno.ENOSPC

    def free(self):
        self._filler.unlink()


@contextmanager
def small_disk(folder):
    """Mounting takes root's rights, so without them the test is skipped, except in CI."""
    folder.mkdir()
    sudo = [] if os.name == "posix" and os.geteuid() == 0 else ["sudo", "-n"]
    try:
        mount = [*sudo, "mount", "-t", "tmpfs", "-o", "size=8m,mode=777", "tmpfs", folder]
        subprocess.run(mount, check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError) as error:
        if os.environ.get("CI"):
            raise
        pytest.skip(f"cannot mount a small file system: {error}")
    try:
        yield SmallDisk(folder)
    finally:
        subprocess.run([*sudo, "umount", "--lazy", folder], check=True)
