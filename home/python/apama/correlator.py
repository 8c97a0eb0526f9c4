"""Starts a correlator and drives it through the command-line tools."""

from __future__ import annotations

import os
from typing import Any, Mapping, NoReturn

from pysys.constants import BACKGROUND, TIMEOUTS
from pysys.process import Process
from pysys.process.user import ProcessUser

from apama import _eventlog
from apama._arguments import FileName, FileNames, Names, asList, baseNames, options, propertyDefinitions
from apama._event_server import EventServer
from apama._tools import isBackground, outputFiles, startTool, unsupported
from apama.common import ApamaServerProcess


class CorrelatorHelper(EventServer):
    """One correlator, on a free port unless `port` is given. `startArgs` are defaults for `start`.

    Input files are relative to `filedir` or the test's input folder, and output files to its output folder.
    """

    #: The columns of `watch(raw=True)`.
    WATCH_COLUMNS = (
        "Uptime (ms),# Contexts,# Monitors,# Sub-monitors,# Java apps,# Listeners,# Sub-listeners,# Event types,"
        "Input queue,# Received events,Route queue,# Routed events,# Consumers,Output queue,# Created output events,"
        "# Sent output events,# Processed events,Slowest context name,Slowest context queue size,Slowest receiver,"
        "Slowest receiver queue"
    ).split(",")

    def __init__(
        self,
        parent: ProcessUser,
        port: int | None = None,
        host: str | None = None,
        name: str = "correlator",
        **startArgs: Any,
    ) -> None:
        super().__init__(parent, name, port, host)
        self.startArgs = startArgs
        self.classpath: str | None = None
        self._hasEventLogger = False

    def start(
        self,
        logfile: FileName | None = None,
        verbosity: str | None = None,
        java: bool | None = None,
        Xclock: bool | None = None,
        environ: Mapping[str, str] | None = None,
        inputLog: FileName | None = None,
        waitForServerUp: bool | None = None,
        config: FileNames = None,
        configPropertyOverrides: Mapping[str, Any] | None = None,
        **xargs: Any,
    ) -> Process:
        """Starts the correlator and waits until it answers. With no `logfile` it logs to `<name>.out`."""
        if self.running():
            raise RuntimeError(f"{self} is running already")
        given = dict(
            xargs,
            logfile=logfile,
            verbosity=verbosity,
            java=java,
            Xclock=Xclock,
            environ=environ,
            inputLog=inputLog,
            waitForServerUp=waitForServerUp,
            config=config,
            configPropertyOverrides=configPropertyOverrides,
        )
        settings = {**self.startArgs, **{key: value for key, value in given.items() if value is not None}}
        shouldWait = settings.pop("waitForServerUp", True)
        timeout = settings.pop("timeout", TIMEOUTS["WaitForSocket"])
        stdout, stderr = outputFiles(self.parent, self.name, settings)
        self.logfile = self._outputPath(settings.pop("logfile", None)) or stdout
        flags = options(
            {
                "--port": self.port,
                "--name": self.name,
                # Opened a second time, the file of standard output would be overwritten from two places.
                "--logfile": None if os.path.normpath(self.logfile) == os.path.normpath(stdout) else self.logfile,
                "--loglevel": settings.pop("verbosity", None),
                "--java": bool(settings.pop("java", False)),
                "-Xclock": bool(settings.pop("Xclock", False)),
                "--inputLog": self._outputPath(settings.pop("inputLog", None)),
                "--config": self._configPaths(settings.pop("config", None)),
            }
        )
        flags += propertyDefinitions(settings.pop("configPropertyOverrides", None))
        environs = {**self.environ, **settings.pop("environ", {})}
        defaults = {"state": BACKGROUND, "environs": environs, "displayName": repr(self)}
        settings = {**defaults, **settings, "stdout": stdout, "stderr": stderr, "timeout": timeout}
        self.process = startTool(self.parent, "correlator", flags, **settings)
        self._hasEventLogger = False
        if self.parent.project.getProperty("shutdownApamaComponentsAfterTest", True):
            self.parent.addCleanupFunction(self._shutdownIfRunning)
        if shouldWait and isBackground(settings):
            self.waitForComponentUp(timeout, abortOnError=settings.get("abortOnError"))
        return self.process

    def waitForCorrelatorUp(self, *args: Any, **xargs: Any) -> None:
        """The older name of `waitForComponentUp`."""
        self.waitForComponentUp(*args, **xargs)

    def injectEPL(
        self, filenames: FileNames = None, filedir: FileName | None = None, utf8: bool = False, **xargs: Any
    ) -> Process | None:
        """Injects EPL files in order. One that is listed twice is injected once."""
        paths = {os.path.realpath(path): path for path in self._inputPaths(filenames, filedir)}
        return self._feed("engine_inject", {"--utf8": bool(utf8)}, list(paths.values()), xargs)

    injectMon = injectMonitorscript = injectEPL

    def injectTestEventLogger(self, channels: Names = None, **xargs: Any) -> None:
        """Logs each event on `channels`, or else on the default channel, for `extractEventLoggerOutput`."""
        if not self._hasEventLogger:
            self.injectEPL([_eventlog.MONITOR_FILE], **xargs)
            self._hasEventLogger = True
            self.flush()
        self.sendEventStrings(_eventlog.subscriptionEvent(asList(channels) or [""]))
        self.flush()

    def initialize(
        self,
        path: FileName,
        correlatorName: str | None = None,
        properties: FileNames = None,
        include: Names = None,
        exclude: Names = None,
        **xargs: Any,
    ) -> Process:
        """Injects the EPL of a project or folder in the order of its dependencies, and sends its event files."""
        if correlatorName:
            unsupported(self.parent, "initialize(correlatorName=...)", "Designer's launch configurations")
        filters = {"--include": ",".join(asList(include)) or None, "--exclude": ",".join(asList(exclude)) or None}
        flags = ["--inject", self.host, str(self.port), *options(filters)]
        paths = self._inputPaths([path, *asList(properties)])
        return self._tool("engine_deploy", flags, paths, baseNames(paths), **xargs)

    def delete(
        self,
        names: Names = None,
        filename: FileName | None = None,
        filedir: FileName | None = None,
        force: bool = False,
        kill: bool = False,
        all: bool = False,
        utf8: bool = False,
        **xargs: Any,
    ) -> Process | None:
        """Deletes monitors and types: those in `names`, those listed in `filename`, or `all`."""
        flags = {"--force": bool(force), "--kill": bool(kill), "--utf8": bool(utf8)}
        selection = options({"--file": self._inputPaths(filename, filedir), "--all": bool(all), "--yes": bool(all)})
        return self._feed("engine_delete", flags, [*selection, *asList(names)], xargs)

    def inspect(
        self, filename: FileName = "inspect.txt", filedir: FileName | None = None, raw: bool = False, **xargs: Any
    ) -> Process:
        """Writes the report of `engine_inspect` to a file."""
        xargs.setdefault("stdout", self._outputPath(filename, filedir))
        return self._client("engine_inspect", options({"--raw": bool(raw)}), about=baseNames(filename), **xargs)

    def watch(
        self, filename: FileName | None = None, raw: bool = False, interval: int | None = None, **xargs: Any
    ) -> Process:
        """Writes the correlator's status to a file every `interval` milliseconds, in the background."""
        flags = options({"--filename": self._outputPath(filename), "--raw": bool(raw), "--interval": interval})
        xargs.setdefault("state", BACKGROUND)
        return self._client("engine_watch", flags, about=baseNames(filename), **xargs)

    def connect(
        self,
        source: ApamaServerProcess,
        channel: Names = None,
        channels: Names = None,
        mode: str | None = None,
        **xargs: Any,
    ) -> Process:
        """Makes this correlator receive what `source` sends to these channels, or to all."""
        return self._link(source, [*asList(channel), *asList(channels)], {"--mode": mode}, xargs)

    def disconnect(
        self,
        source: ApamaServerProcess,
        channel: Names = None,
        channels: Names = None,
        mode: str | None = None,
        **xargs: Any,
    ) -> Process:
        """Undoes `connect`."""
        return self._link(source, [*asList(channel), *asList(channels)], {"--mode": mode, "--disconnect": True}, xargs)

    def applicationEventLogging(self, enable: bool = True, **xargs: Any) -> Process:
        """Switches the log's trace of what monitors do on or off."""
        return self._request(["applicationEventLogging", "on" if enable else "off"], **xargs)

    def setApplicationLogFile(self, filename: FileName, filedir: FileName | None = None, **xargs: Any) -> Process:
        """Sends what EPL logs to a file of its own."""
        flags = ["--setApplicationLogFile", self._outputPath(filename, filedir)]
        return self._client("component_management", flags, about=f"log file {baseNames(filename)}", **xargs)

    def setApplicationLogLevel(self, verbosity: str = "INFO", **xargs: Any) -> Process:
        """Sets the level of what EPL logs."""
        flags = ["--setApplicationLogLevel", verbosity]
        return self._client("component_management", flags, about=f"log level {verbosity}", **xargs)

    def profilingOn(self, **xargs: Any) -> Process:
        """Starts the CPU profiler."""
        return self._request(["profiling", "on"], **xargs)

    def profilingOff(self, **xargs: Any) -> Process:
        """Stops the CPU profiler."""
        return self._request(["profiling", "off"], **xargs)

    def profilingReset(self, **xargs: Any) -> Process:
        """Discards what the CPU profiler has collected."""
        return self._request(["profiling", "reset"], **xargs)

    def profilingGet(self, filename: FileName, filedir: FileName | None = None, **xargs: Any) -> Process:
        """Writes the CPU profile to a file."""
        return self._request(["profiling", "get"], stdout=self._outputPath(filename, filedir), **xargs)

    def toStringAll(self, filename: FileName, filedir: FileName | None = None, **xargs: Any) -> Process:
        """Writes the state of every monitor instance to a file."""
        return self._request(["toStringAll"], stdout=self._outputPath(filename, filedir), **xargs)

    def injectCDP(self, filenames: FileNames = None, filedir: FileName | None = None, **xargs: Any) -> NoReturn:
        """Blocks the test: the format of .cdp files is the vendor's secret."""
        unsupported(self.parent, f"injectCDP({baseNames(filenames)})", "a reader for the closed .cdp format")

    def injectJava(self, filename: FileName, filedir: FileName | None = None, **xargs: Any) -> NoReturn:
        """Blocks the test: Weir runs no Java."""
        unsupported(self.parent, f"injectJava({baseNames(filename)})", "Java support")

    injectJMON = injectJava

    def injectQuery(self, filename: FileName, *args: Any, **xargs: Any) -> NoReturn:
        """Blocks the test: Weir does not read .qry files."""
        unsupported(self.parent, f"injectQuery({baseNames(filename)})", "Apama queries")

    def _configPaths(self, config: FileNames) -> list[str]:
        """A relative path names an input, unless the test has written such a file to its output folder."""
        paths = []
        for name in filter(None, asList(config)):
            written = self._outputPath(name)
            paths += [written] if os.path.exists(written) else self._inputPaths(name)
        return paths

    def _link(
        self, source: ApamaServerProcess, channels: list[str], flags: Mapping[str, Any], xargs: dict[str, Any]
    ) -> Process:
        ends = {
            "--sourcehost": source.host,
            "--sourceport": source.port,
            "--targethost": self.host,
            "--targetport": self.port,
            "--channel": channels,
        }
        return self._tool("engine_connect", options({**ends, **flags}), about=f"from {source}", **xargs)
