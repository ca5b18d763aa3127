"""The report in headless Chromium, driven through its DevTools pipe."""

import json
import os
import shutil
import subprocess

import pytest

from saddlewalk.reporting.figures import draw_figures
from saddlewalk.reporting.report import write_report

pytestmark = pytest.mark.slow

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--remote-debugging-pipe",
]
INSPECT = """(() => {
  document.querySelectorAll("details").forEach(fold => fold.open = true);
  const all = selector => [...document.querySelectorAll(selector)];
  const spills = node => node.scrollWidth > node.clientWidth + 1;
  return {
    title: document.querySelector("h1").textContent,
    width: document.documentElement.scrollWidth,
    images: all("img").map(image => image.naturalWidth > 0),
    spilling: all("h1, h2, h3, p, dd, li, figure, #trust, .trust td").filter(spills).length,
  };
})()"""


class Tab:
    def __init__(self, process):
        self.process, self.events, self.sent, self.unread = process, [], 0, b""
        self.session = {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", **target, flatten=True)

    def receive(self):
        while b"\0" not in self.unread:
            chunk = self.process.stdout.read1()
            assert chunk, "Chromium has stopped"
            self.unread += chunk
        message, _, self.unread = self.unread.partition(b"\0")
        self.events.append(json.loads(message))
        return self.events[-1]

    def call(self, method, **params):
        self.sent += 1
        request = {"id": self.sent, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(request).encode() + b"\0")
        self.process.stdin.flush()
        while (answer := self.receive()).get("id") != self.sent:
            pass
        return answer["result"]

    def seen(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def load(self, path, width):
        for domain in ("Page", "Log", "Network", "Runtime"):
            self.call(f"{domain}.enable")
        screen = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": width < 600}
        self.call("Emulation.setDeviceMetricsOverride", **screen)
        self.events.clear()
        self.call("Page.navigate", url=path.as_uri())
        while not self.seen("Page.loadEventFired"):
            self.receive()


@pytest.fixture
def tab(tmp_path):
    names = ("chromium", "chromium-browser", "google-chrome")
    browser = next(filter(None, map(shutil.which, names)), None)
    assert browser, "Chromium is not on PATH"
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
    # Chromium listens on descriptor 3 and answers on 4, and quits when they close.
    command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 >/dev/null', "sh", browser, *FLAGS, *as_root]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([*command, f"--user-data-dir={tmp_path}"], **pipes) as process:
        try:
            yield Tab(process)
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def report(make_results, awkward_title, eight_states):
    scan = {"R": [2.5 + i / 40 for i in range(200)]}
    folder = make_results(scan=scan, terms=eight_states, title=awkward_title)
    draw_figures(folder)
    return write_report(folder)


@pytest.mark.parametrize("width", [1280, 360])
def test_the_report_fits_and_needs_nothing(tab, report, awkward_title, width):
    tab.load(report, width)
    page = tab.call("Runtime.evaluate", expression=INSPECT, returnByValue=True)["result"]["value"]
    assert page["title"] == awkward_title
    assert page["width"] <= width
    assert page["spilling"] == 0
    assert len(page["images"]) >= 4
    assert all(page["images"])
    assert tab.seen("Log.entryAdded") + tab.seen("Runtime.exceptionThrown") == []
    requests = [event["request"]["url"] for event in tab.seen("Network.requestWillBeSent")]
    assert [url for url in requests if not url.startswith("data:")] == [report.as_uri()]
