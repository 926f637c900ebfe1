"""One progress bar for a whole call."""

import sys
import time
from typing import Any

from .locks import BARS

# Work that ends sooner shows no bar unless one was asked for, so quick calls print nothing.
_QUIET_SECONDS = 1.0


class Progress:
    """Counts steps; `show` is True (a bar at once), None (on long, watched work) or False."""

    def __init__(self, show: bool | None = False) -> None:
        self._visible = _someone_watches() if show is None else show
        self._due = time.monotonic() + (_QUIET_SECONDS if show is None else 0.0)
        self._expected = self._done = 0
        self._bar: Any = None

    def expect(self, steps: int) -> None:
        """Announce more steps."""
        self._expected += steps

    def advance(self, steps: int = 1) -> None:
        """Count finished steps; safe from any thread."""
        if not self._visible:
            return
        with BARS:  # it covers tqdm's own lock, and its import
            self._done += steps
            if self._bar is not None:
                self._bar.total = self._expected
                self._bar.update(steps)
            elif time.monotonic() >= self._due:
                self._bar = _new_bar(self._expected, self._done)

    def close(self) -> None:
        """Take the bar away."""
        if self._bar is not None:
            with BARS:
                self._bar.close()


def _new_bar(total: int, done: int) -> Any:
    from tqdm.auto import tqdm

    class Bar(tqdm):  # type: ignore[misc]
        monitor_interval = 0  # tqdm's monitor thread would outlive the call

    return Bar(total=total, initial=done, desc="polyinv", unit="step", leave=False)


def _someone_watches() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
