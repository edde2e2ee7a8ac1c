"""The clock and the operator of a bench that `labemf sim` serves."""

import dataclasses
import json
import math
import socket
from typing import Any

from labemf.bench.prompt import Prompt
from labemf.errors import InputError, RunStopped

_TIMEOUT_S = 30


class RemoteSimulation:
    """A `Clock` and an `Operator` that pass each call on to the simulator on that local port."""

    longest_nap_s = math.inf

    def __init__(self, port: int) -> None:
        try:
            self._socket = socket.create_connection(("127.0.0.1", port), timeout=_TIMEOUT_S)
        except OSError as error:
            raise InputError(
                f"No simulated bench answers on port {port}. Start labemf sim."
            ) from error
        self._replies = self._socket.makefile(encoding="utf-8")
        self._request({"sleep": 0})

    def close(self) -> None:
        """End the connection."""
        self._replies.close()
        self._socket.close()

    def now_s(self) -> float:
        """Return the simulator's time in seconds, as of its last reply."""
        return self._now_s

    def sleep(self, seconds: float) -> None:
        """Move the simulator's clock on by that many seconds."""
        if seconds > 0:
            self._request({"sleep": seconds})

    def ask(self, prompt: Prompt, _meanwhile: object = None) -> float | None:
        """Have the simulated operator do the job, and return the answer."""
        return self._request({"ask": dataclasses.asdict(prompt)})

    def _request(self, request: dict[str, Any]) -> float | None:
        try:
            self._socket.sendall(json.dumps(request).encode() + b"\n")
            reply = json.loads(self._replies.readline())
        except (OSError, ValueError) as error:
            raise RunStopped("The simulated bench has gone, and its cell with it.") from error
        self._now_s = float(reply["now_s"])
        return None if reply["answer"] is None else float(reply["answer"])
