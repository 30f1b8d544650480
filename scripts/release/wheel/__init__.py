"""Starts the native wasm-superopt, which is in this package's bin folder."""

import os
import signal
import sys


def executable() -> str:
    """The path of the native program, for a build script that runs it itself."""
    name = "wasm-superopt.exe" if os.name == "nt" else "wasm-superopt"
    return os.path.join(os.path.dirname(os.path.abspath(__file__)), "bin", name)


def main() -> None:
    """Runs the program with this process's arguments, and ends as it does."""
    arguments = [executable(), *sys.argv[1:]]
    if os.name == "nt":
        # Windows cannot replace a process. The program gets Ctrl-C too, and is waited for.
        import subprocess

        signal.signal(signal.SIGINT, lambda number, frame: None)
        sys.exit(subprocess.call(arguments))
    # Python ignores this signal, and the program would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execv(arguments[0], arguments)
