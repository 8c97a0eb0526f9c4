"""What correlators and adapters share: a port that takes events and gives them."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any, Mapping, Sequence

from pysys.constants import BACKGROUND, BLOCKED, TIMEDOUT, TIMEOUTS
from pysys.process import Process

from apama import _rest
from apama._arguments import FileName, FileNames, Names, asList, baseNames, options
from apama._tools import isBackground, outputFiles
from apama.common import ApamaServerProcess

#: What `engine_receive --verbose` says once it has subscribed.
_SUBSCRIBED = b"Subscribed to "


class EventServer(ApamaServerProcess):
    """A server that `engine_send` and `engine_receive` can use."""

    def send(
        self,
        filenames: FileNames = None,
        filedir: FileName | None = None,
        loop: int | None = None,
        utf8: bool = False,
        channel: str | None = None,
        **xargs: Any,
    ) -> Process | None:
        """Sends event files. With none and `state=BACKGROUND`, the result's `write(line)` sends a line."""
        flags = {"--loop": loop or None, "--utf8": bool(utf8), "--channel": channel}
        return self._feed("engine_send", flags, self._inputPaths(filenames, filedir), xargs)

    def sendEventStrings(self, *eventStrings: str, channel: str | None = None, **xargs: Any) -> Process:
        """Sends lines of an event file, such as `Tick("ACME",1.5)` and `&TIME(10)`."""
        stdout, stderr = outputFiles(self.parent, "engine_send", xargs)
        # Kept beside the tool's output, since the correlator's log cites it for a bad event.
        events = Path(stdout).with_suffix(".in")
        events.write_text("".join(f"{line}\n" for line in eventStrings), encoding="utf-8")
        flags = options({"--utf8": True, "--channel": channel})
        about = " ".join(eventStrings)
        about = about if len(about) <= 100 else f"{about[:100]}..."
        xargs.pop("utf8", None)
        return self._client("engine_send", flags, [str(events)], about, stdout=stdout, stderr=stderr, **xargs)

    def receive(
        self,
        filename: FileName | None = None,
        channels: Names = None,
        suppressBatch: bool = True,
        zeroAtFirstBatch: bool = False,
        utf8: bool = False,
        logChannels: bool = False,
        **xargs: Any,
    ) -> Process:
        """Writes the events of `channels`, or of all, to a file in the background. Returns once subscribed."""
        flags = {
            "--verbose": True,
            "--filename": self._outputPath(filename),
            "--channel": asList(channels),
            "--suppressBatch": bool(suppressBatch),
            "--zeroAtFirstBatch": bool(zeroAtFirstBatch),
            "--utf8": bool(utf8),
            "--logChannels": bool(logChannels),
        }
        xargs.setdefault("state", BACKGROUND)
        process = self._client("engine_receive", options(flags), about=baseNames(filename), **xargs)
        if isBackground(xargs):
            messages = Path(process.stderr)
            self._waitUntil(
                lambda: messages.exists() and _SUBSCRIBED in messages.read_bytes(),
                f"{process} to subscribe",
                process,
                xargs.get("timeout") or TIMEOUTS["WaitForSocket"],
                xargs,
            )
        return process

    def flush(self, timeout: float = 60, count: int = 1, **xargs: Any) -> None:
        """Waits until queued events have been processed and receivers have written the output, `count` times over."""
        for _ in range(count):
            if xargs:
                self._request(["flushAllQueues"], timeout=timeout, **xargs)
                continue
            try:
                _rest.request(self.host, self.port, "flushAllQueues", timeout)
            except _rest.RequestError as error:
                outcome = TIMEDOUT if isinstance(error, _rest.RequestTimeout) else BLOCKED
                return self._fail(outcome, f"Could not flush {self} - {self._whyEnded() or error}", xargs)

    def addToClassPath(self, path: FileName) -> None:
        """Records `path` in `classpath`. Weir runs no Java, so nothing reads it."""
        self.classpath = os.pathsep.join(filter(None, [self.classpath, os.fspath(path)]))

    def _feed(self, tool: str, flags: Mapping[str, Any], operands: list[str], xargs: dict[str, Any]) -> Process | None:
        """Runs a tool that reads standard input when it has no operand. In the foreground that would never end."""
        if not (operands or isBackground(xargs) or xargs.get("arguments")):
            self.log.info("Nothing for %s to do in %s", tool, self)
            return None
        return self._client(tool, options(flags), operands, baseNames(operands), **xargs)

    def _request(self, words: Sequence[str], **xargs: Any) -> Process:
        return self._client("component_management", [], ["--dorequest", *words], " ".join(words), **xargs)
