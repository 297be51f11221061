"""Keeps a fork from happening in the middle of another thread's job.

The child would inherit that job's locks, and no thread to release them.
"""

import os
import threading
from collections.abc import Callable
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

_entrance = threading.RLock()
_changed = threading.Condition()
_working: set[int] = set()


def native(call: Callable[P, T], *arguments: P.args, **named: P.kwargs) -> T:
    """Makes a call that releases the GIL."""
    try:
        with _entrance:
            _working.add(threading.get_ident())
        return call(*arguments, **named)
    finally:
        with _changed:
            _working.discard(threading.get_ident())
            _changed.notify_all()


def _before() -> None:
    _entrance.acquire()
    _changed.acquire()
    _changed.wait_for(lambda: _working <= {threading.get_ident()})


def _after() -> None:
    _changed.release()
    _entrance.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before, after_in_parent=_after, after_in_child=_after)
