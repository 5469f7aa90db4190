"""The callback through which long work reports, streams and is cancelled."""

from typing import Protocol


class Cancelled(BaseException):
    """Raised by a progress callback to stop the work. No `except Exception` swallows it."""


class Progress(Protocol):
    def __call__(self, fraction: float, partial: object = None) -> None:
        """Reports the share done, from 0 to 1, and may raise `Cancelled`. Call it at least every 0.2 s.

        `partial` is a whole result so far, never an increment: reports may be dropped. Where building it is
        costly, pass a function of no arguments, which is called at once and only if the report is used.
        """


def silent(fraction: float, partial: object = None) -> None:
    """The callback of a caller who is not watching."""


def stage(progress: Progress, start: float, end: float, *, stream: bool = False) -> Progress:
    """The callback for one part of a job. The part's own partial results pass on only with `stream`."""

    def report(fraction: float, partial: object = None) -> None:
        progress(start + fraction * (end - start), partial if stream else None)

    return report
