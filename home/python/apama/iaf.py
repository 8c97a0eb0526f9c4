"""Starts an adapter of the Integration Adapter Framework and drives it through the command-line tools."""

from __future__ import annotations

import codecs
import os
from pathlib import Path
from typing import Any, Mapping

from pysys.constants import BACKGROUND, TIMEOUTS
from pysys.process import Process
from pysys.process.user import ProcessUser

from apama._arguments import FileName, options
from apama._event_server import EventServer
from apama._tools import isBackground, outputFiles, startTool

_UTF16 = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}


class IAFHelper(EventServer):
    """One adapter, on a free port unless `port` is given. `startArgs` are defaults for `start`."""

    _MANAGEMENT_TOOL = "iaf_management"

    def __init__(
        self, parent: ProcessUser, port: int | None = None, host: str | None = None, name: str = "iaf", **startArgs: Any
    ) -> None:
        super().__init__(parent, name, port, host)
        self.startArgs = startArgs
        self.classpath: str | None = None
        #: The file that the adapter was started with, and reads again in a reload.
        self.configfile: str | None = None

    def start(
        self,
        configname: FileName | None = None,
        configdir: FileName | None = None,
        replace: Mapping[str, Any] | None = None,
        logfile: FileName | None = None,
        verbosity: str | None = None,
        waitForServerUp: bool | None = None,
        environ: Mapping[str, str] | None = None,
        **xargs: Any,
    ) -> Process:
        """Starts the adapter and waits until it answers. With no `logfile` it logs to `<name>.err`.

        `configname` is relative to `configdir` or the test's input folder. With `replace`, the adapter gets a copy in
        the output folder, in which each key has given way to its value.
        """
        if self.running():
            raise RuntimeError(f"{self} is running already")
        named = dict(configname=configname, configdir=configdir, replace=replace, logfile=logfile, verbosity=verbosity)
        given = dict(xargs, **named, waitForServerUp=waitForServerUp, environ=environ)
        settings = {**self.startArgs, **{key: value for key, value in given.items() if value is not None}}
        config = settings.pop("config", None)
        self.configfile = self._prepareConfig(
            settings.pop("configname", config), settings.pop("configdir", None), settings.pop("replace", None)
        )
        shouldWait = settings.pop("waitForServerUp", True)
        settings.setdefault("timeout", TIMEOUTS["WaitForSocket"])
        stdout, stderr = outputFiles(self.parent, self.name, settings)
        logPath = self._outputPath(settings.pop("logfile", None))
        self.logfile = logPath or stderr
        # Opened a second time, the file of a standard stream would be overwritten from two places.
        streams = {os.path.normpath(stdout): "stdout", os.path.normpath(stderr): "stderr"}
        flags = {
            "--port": self.port,
            "--name": self.name,
            "--logfile": logPath and streams.get(os.path.normpath(logPath), logPath),
            "--loglevel": settings.pop("verbosity", None),
        }
        environs = {**self.environ, **settings.pop("environ", {})}
        settings = {"state": BACKGROUND, "environs": environs, "displayName": repr(self), **settings}
        self.process = startTool(
            self.parent, "iaf", options(flags), [self.configfile], stdout=stdout, stderr=stderr, **settings
        )
        if self.parent.project.getProperty("shutdownApamaComponentsAfterTest", True):
            self.parent.addCleanupFunction(self._shutdownIfRunning)
        if shouldWait and isBackground(settings):
            self.waitForComponentUp(settings["timeout"], abortOnError=settings.get("abortOnError"))
        return self.process

    def waitForIAFUp(self, *args: Any, **xargs: Any) -> None:
        """Another name for `waitForComponentUp`."""
        self.waitForComponentUp(*args, **xargs)

    def client(
        self, reload: bool = False, suspend: bool = False, resume: bool = False, quit: bool = False, **xargs: Any
    ) -> Process:
        """Runs `iaf_client`. Several requests are made in the order suspend, reload, resume, quit."""
        requests = {"--suspend": suspend, "--reload": reload, "--resume": resume, "--quit": quit}
        flags = [flag for flag, isWanted in requests.items() if isWanted]
        return self._client("iaf_client", flags, about=" ".join(flags), **xargs)

    def watch(
        self,
        filename: FileName | None = None,
        filedir: FileName | None = None,
        raw: bool = False,
        interval: int | None = None,
        **xargs: Any,
    ) -> Process:
        """Writes the adapter's status to a file every `interval` milliseconds, in the background."""
        flags = {"--filename": self._outputPath(filename, filedir), "--raw": bool(raw), "--interval": interval}
        xargs.setdefault("state", BACKGROUND)
        return self._client("iaf_watch", options(flags), **xargs)

    def _prepareConfig(self, name: FileName | None, folder: FileName | None, replace: Mapping[str, Any] | None) -> str:
        if not name:
            raise ValueError(f"{self} needs a configuration file: pass configname")
        [source] = self._inputPaths(name, folder)
        if not folder and not os.path.exists(source) and os.path.exists(self._outputPath(name)):
            source = self._outputPath(name)
        if not replace:
            return source
        # As bytes, so that the file keeps its encoding and line ends.
        content = Path(source).read_bytes()
        encoding = _UTF16.get(content[:2], "ascii")
        for token, value in replace.items():
            # A character reference means the same in every encoding.
            content = content.replace(*(str(text).encode(encoding, "xmlcharrefreplace") for text in (token, value)))
        copy = Path(self._outputPath(os.path.basename(source)))
        if copy.exists() and copy.samefile(source):
            copy = copy.with_name(f"{self.name}-{copy.name}")
        copy.write_bytes(content)
        return str(copy)
