"""What the helpers of all server processes share."""

from __future__ import annotations

import logging
import os
import time
from typing import Any, Callable, Mapping, Sequence

from pysys.constants import BLOCKED, FOREGROUND, LIBRARY_PATH_ENV_VAR, TIMEDOUT, TIMEOUTS
from pysys.process import Process
from pysys.process.user import ProcessUser

from apama import _rest
from apama._arguments import FileName, FileNames, options, resolvePaths
from apama._failures import firstError
from apama._tools import startTool, toolEnvironment

_POLL_SECS = 0.02
_EXIT_SECS = 5


class ApamaServerProcess:
    """A server on a port: one that the test starts, or with `host` and `port` one that runs already.

    Methods that run a tool pass `**xargs` to PySys's `startProcess`, and add `arguments` to the tool's command line.
    """

    _MANAGEMENT_TOOL = "component_management"

    def __init__(self, parent: ProcessUser, name: str, port: int | None = None, host: str | None = None) -> None:
        self.parent = parent
        self.name = name
        self.port = int(port) if port else parent.getNextAvailableTCPPort()
        self.host = host or "localhost"
        self.environ = toolEnvironment(parent)
        self.log: logging.Logger = parent.log
        self.process: Process | None = None
        self.logfile: str | None = None

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"{self.name}<{self.host}:{self.port}>"

    def addToPath(self, path: FileName) -> None:
        """Adds a folder to the search path for shared libraries."""
        paths = [self.environ.get(LIBRARY_PATH_ENV_VAR), os.fspath(path)]
        self.environ[LIBRARY_PATH_ENV_VAR] = os.pathsep.join(filter(None, paths))

    def running(self) -> bool:
        """Whether this object has started a process that is still running."""
        return self.process is not None and self.process.running()

    def manage(self, arguments: Sequence[str] = (), displayName: str | None = None, **xargs: Any) -> Process:
        """Runs the management tool with these arguments."""
        return self._client(self._MANAGEMENT_TOOL, arguments, displayName=displayName, **xargs)

    def shutdown(self, message: str = "Shutdown requested by test", timeout: float = 60, **xargs: Any) -> None:
        """Asks the server to stop, and waits for its process to end."""
        self._client(self._MANAGEMENT_TOOL, ["--shutdown", message], about="shutdown", timeout=timeout, **xargs)
        if self.process is not None:
            self.parent.waitProcess(self.process, timeout, abortOnError=xargs.get("abortOnError"))

    def waitForComponentUp(self, timeout: float = TIMEOUTS["WaitForSocket"], **xargs: Any) -> None:
        """Waits until the server answers on its port."""
        self._waitUntil(lambda: _rest.ping(self.host, self.port), f"{self} to start", self.process, timeout, xargs)

    def waitForLogGrep(
        self,
        expr: str,
        errorExpr: Sequence[str] | None = ("(ERROR|FATAL|Failed to parse) .*",),
        ignores: Sequence[str] | None = None,
        mappers: Sequence[Callable[[str], str | None]] | None = None,
        **kwargs: Any,
    ) -> Any:
        """`waitForGrep` on the server's log. Gives up early if an error is logged or the process ends."""
        if not self.logfile:
            raise ValueError(f"{self} has no log file to wait on: start it, or set its logfile")
        return self.parent.waitForGrep(
            self.logfile,
            expr,
            errorExpr=[errorExpr] if isinstance(errorExpr, str) else list(errorExpr or ()),
            ignores=[*(ignores or ()), *getattr(getattr(self.parent, "apama", None), "defaultLogIgnores", ())],
            mappers=list(mappers or ()),
            **{"process": self.process, "encoding": "utf-8", **kwargs},
        )

    def _client(
        self, tool: str, flags: Sequence[str], operands: Sequence[str] = (), about: str = "", **xargs: Any
    ) -> Process:
        """Runs a tool that connects to this server."""
        address = options({"--hostname": self.host, "--port": self.port})
        return self._tool(tool, [*address, *flags], operands, about, **xargs)

    def _tool(
        self, tool: str, flags: Sequence[str], operands: Sequence[str] = (), about: str = "", **xargs: Any
    ) -> Process:
        xargs["displayName"] = xargs.get("displayName") or f"{tool} <{self}> {about}".rstrip()
        xargs.setdefault("environs", self.environ)
        return startTool(self.parent, tool, flags, operands, explain=self._whyEnded, **xargs)

    def _inputPaths(self, names: FileNames, filedir: FileName | None = None) -> list[str]:
        # A runner has no input folder.
        folder = getattr(self.parent, "input", self.parent.output)
        expand = self.parent.project.expandProperties
        return resolvePaths(names, resolvePaths(filedir, folder, expand)[0] if filedir else folder, expand)

    def _outputPath(self, name: FileName | None, filedir: FileName | None = None) -> str | None:
        return os.path.join(self.parent.output, filedir or "", name) if name else None

    def _whyEnded(self) -> str | None:
        """Why the server is no longer there, if this object started it and it has ended."""
        if self.process is None:
            return None
        # A server drops its clients a moment before its process ends.
        deadline = time.monotonic() + _EXIT_SECS
        while self.running() and time.monotonic() < deadline and not _rest.ping(self.host, self.port):
            self.parent.pollWait(_POLL_SECS)
        if self.running():
            return None
        cause = firstError(self.process.stderr, self._outputPath(self.logfile), self.process.stdout)
        return f"{self} has ended with exit status {self.process.exitStatus}" + (f": {cause}" if cause else "")

    def _waitUntil(
        self, isDone: Callable[[], bool], what: str, process: Process | None, timeout: float, xargs: Mapping[str, Any]
    ) -> None:
        """Polls `isDone`, and fails the test if time runs out or `process` ends first."""
        deadline = time.monotonic() + timeout
        while True:
            hasEnded = process is not None and not process.running()
            if isDone():
                return
            if hasEnded:
                cause = self._whyEnded() or firstError(process.stderr) or f"exit status {process.exitStatus}"
                return self._fail(BLOCKED, f"Gave up waiting for {what} - {cause}", xargs)
            if time.monotonic() > deadline:
                return self._fail(TIMEDOUT, f"Timed out waiting for {what} after {timeout} secs", xargs)
            self.parent.pollWait(_POLL_SECS)

    def _fail(self, outcome: Any, reason: str, xargs: Mapping[str, Any]) -> None:
        abortOnError = xargs.get("abortOnError")
        if abortOnError is None:
            abortOnError = self.parent.defaultAbortOnError
        self.parent.addOutcome(outcome, reason, abortOnError=abortOnError)

    def _shutdownIfRunning(self) -> None:
        if self.running():
            # The test is over, and PySys stops whatever this leaves running.
            self.shutdown(ignoreExitStatus=True, abortOnError=False)


class XArgsHolder:
    """Gives the `startProcess` keywords of a call as attributes, for frameworks that start processes of their own."""

    def __init__(self, xargs: Mapping[str, Any], project: Any = None, **defaults: Any) -> None:
        values = {
            "workingDir": None,
            "state": FOREGROUND,
            "timeout": TIMEOUTS["WaitForProcess"],
            "stdout": None,
            "stderr": None,
            "ignoreExitStatus": project.getProperty("defaultApamaIgnoreExitStatus", False) if project else None,
            **defaults,
            **xargs,
        }
        self.arguments: list[str] = list(values.pop("arguments", None) or ())
        #: All but `arguments`, ready for `startProcess`.
        self.kwargs: dict[str, Any] = values
        vars(self).update(values)


def stringToUnicode(value: str | bytes) -> str:
    """Decodes bytes as the operating system's names are decoded, and leaves a string as it is."""
    return os.fsdecode(value)
