"""A real sshd on loopback, whose configuration and keys all lie in one scratch folder."""

import getpass
import os
import shlex
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

# Root's sshd needs /run/sshd and writes login records. It gets private folders for both.
_PRIVATE = "mount -t tmpfs none /run && mount -t tmpfs none /var/log && mkdir -m 755 /run/sshd"


def _launcher():
    sshd = shutil.which("sshd", path=f"{os.environ['PATH']}:/usr/sbin")
    if not (sshd and shutil.which("ssh") and Path("/proc/self").exists()):
        pytest.skip("there is no sshd, or no /proc in which to watch its processes")
    if os.geteuid():
        return [sshd]
    private = ["unshare", "--mount", "sh", "-c", f'{_PRIVATE} && exec "$@"', "sh"]
    if not shutil.which("unshare") or subprocess.run([*private, "true"]).returncode:
        pytest.skip("root's sshd cannot be given a private /run here")
    return [*private, sshd]


@contextmanager
def serving(folder):
    """Yield a function that gives the client's command line for a remote command."""
    launcher = _launcher()
    for key in ("host", "client"):
        subprocess.run(["ssh-keygen", "-qt", "ed25519", "-N", "", "-f", folder / key], check=True)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    (folder / "known").write_text(f"[127.0.0.1]:{port} {(folder / 'host.pub').read_text()}")
    (folder / "sshd_config").write_text(
        f"ListenAddress 127.0.0.1:{port}\nHostKey {folder}/host\nPidFile none\n"
        f"AuthorizedKeysFile {folder}/client.pub\nAuthenticationMethods publickey\n"
        f"StrictModes no\nUsePAM no\nPermitUserRC no\nDisableForwarding yes\nSetEnv HOME={folder}\n"
    )
    (folder / "ssh_config").write_text(
        f"Port {port}\nUser {getpass.getuser()}\nIdentityFile {folder}/client\n"
        f"IdentitiesOnly yes\nIdentityAgent none\nUserKnownHostsFile {folder}/known\n"
        "BatchMode yes\nGlobalKnownHostsFile none\nStrictHostKeyChecking yes\n"
    )
    log = folder / "log"
    log.touch()
    server = subprocess.Popen([*launcher, "-D", "-f", folder / "sshd_config", "-E", log])
    client = ["ssh", "-t", "-F", folder / "ssh_config", "127.0.0.1"]
    try:
        until(lambda: "Server listening" in log.read_text() or server.poll() is not None)
        assert server.poll() is None, log.read_text()
        yield lambda *words: [*client, shlex.join(map(str, words))]
    finally:
        server.terminate()
        server.wait()


def until(condition):
    deadline = time.monotonic() + 60  # only bounds a failure
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)
