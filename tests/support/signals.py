"""Ctrl-C for real processes."""

import signal
import subprocess


def interruptible(command, **options):
    """A process that heeds Ctrl-C even if this one, as a background job, ignores it."""
    return subprocess.Popen(
        command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL), **options
    )
