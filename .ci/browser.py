"""Drives headless Chromium through its debugging pipe, with nothing but the standard library."""

import json
import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path
from typing import Any

FLAGS: list[str] = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --remote-debugging-pipe"
).split()
PATIENCE_SECONDS: int = 120


class Browser:
    """One tab. `errors` gathers what reaches its console, and `requests` what it loads."""

    def __enter__(self) -> "Browser":
        chromium: str = os.environ.get("CHROMIUM") or shutil.which("chromium") or "chromium"
        self.profile = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        flags: list[str] = [*FLAGS, f"--user-data-dir={self.profile.name}"]
        flags += ["--no-sandbox"] if os.geteuid() == 0 else []
        # Chromium reads commands from descriptor 3 and answers on descriptor 4.
        self.process = subprocess.Popen(
            ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null', "sh", chromium, *flags],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
        )
        self.unread: bytes = b""
        self.sent: int = 0
        self.tab: dict[str, str] = {}
        self.errors: list[str] = []
        self.requests: list[str] = []
        target: dict = self.call("Target.createTarget", url="about:blank")
        self.tab = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ["Page", "Runtime", "Log", "Network"]:
            self.call(f"{domain}.enable")
        return self

    def __exit__(self, *_: object) -> None:
        self.process.terminate()
        self.process.wait()
        self.profile.cleanup()

    def open(self, page: Path, fragment: str = "", width: int = 1400, height: int = 900) -> None:
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=1, mobile=False)
        for url in ["about:blank", page.resolve().as_uri() + fragment]:
            self.call("Page.navigate", url=url)
            self.value("new Promise(done => document.readyState == 'complete' ? done() : addEventListener('load', () => done()))")

    def value(self, expression: str) -> Any:
        answer: dict = self.call("Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True)
        if "exceptionDetails" in answer:
            raise RuntimeError(f"{expression}: {answer['result'].get('description')}")
        return answer["result"].get("value")

    def shown(self, selector: str, field: str = "innerText") -> list[Any]:
        """That field of each visible element."""
        return self.value(f"{visible(selector)}.map(it => it.{field})")

    def click(self, selector: str) -> None:
        """Clicks with the mouse on the first visible match."""
        self.value(f"{visible(selector)}[0].scrollIntoView({{block: 'nearest', inline: 'nearest'}})")
        box: dict = self.value(f"{visible(selector)}[0].getBoundingClientRect().toJSON()")
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        for kind in ["mousePressed", "mouseReleased"]:
            self.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left", clickCount=1)

    def press(self, key: str) -> None:
        code: int = {"ArrowLeft": 37, "ArrowUp": 38, "ArrowRight": 39, "ArrowDown": 40}[key]
        for kind in ["rawKeyDown", "keyUp"]:
            self.call("Input.dispatchKeyEvent", type=kind, key=key, windowsVirtualKeyCode=code)

    def call(self, method: str, **parameters: object) -> dict:
        self.sent += 1
        command: dict = {"id": self.sent, "method": method, "params": parameters, **self.tab}
        self.process.stdin.write(json.dumps(command).encode() + b"\0")
        self.process.stdin.flush()
        signal.alarm(PATIENCE_SECONDS)
        while (message := self.receive()).get("id") != self.sent:
            self.note(message.get("method"), message.get("params"))
        signal.alarm(0)
        if "error" in message:
            raise RuntimeError(f"{method}: {message['error']}")
        return message["result"]

    def receive(self) -> dict:
        while b"\0" not in self.unread:
            if not (more := self.process.stdout.read1()):
                raise RuntimeError("Chromium has ended")
            self.unread += more
        message, self.unread = self.unread.split(b"\0", 1)
        return json.loads(message)

    def note(self, event: str, details: dict) -> None:
        if event in ["Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded"]:
            self.errors.append(json.dumps(details))
        elif event == "Network.requestWillBeSent":
            self.requests.append(details["request"]["url"])


def visible(selector: str) -> str:
    return f"[...document.querySelectorAll({json.dumps(selector)})].filter(it => it.checkVisibility())"
