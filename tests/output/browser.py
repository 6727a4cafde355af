"""Headless Chromium on a loopback server that stands in for Leaflet's host and the tile server."""

import html
import json
import os
import re
import shutil
import subprocess
import threading
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

_ERROR_LOG = (
    "<script>const errors = []; addEventListener('error', event => errors.push(event.message))</script>"
)
_REPORT = """<script>
addEventListener("load", async () => {
  const seen = {errors};
  const all = selector => [...document.querySelectorAll(selector)];
  const texts = selector => all(selector).map(found => found.textContent);
  const pause = () => new Promise(resume => setTimeout(resume, 400));
  try { STEPS } catch (error) { errors.push(String(error)); }
  parent.document.querySelector(`#${frameElement.name}`).textContent = JSON.stringify(seen);
});
</script>"""


def chromium():
    for name in ("chromium", "chromium-browser", "google-chrome"):
        if found := shutil.which(name):
            return found
    pytest.skip("Chromium is not installed")


def leaflet_folder():
    """Debian's copy, unless MCTP_LEAFLET names the pinned release: then its hashes are checked too."""
    folder = Path(os.environ.get("MCTP_LEAFLET", "/usr/share/javascript/leaflet"))
    if not (folder / "leaflet.js").is_file():
        pytest.skip("Leaflet is not installed: install libjs-leaflet, or set MCTP_LEAFLET to a release")
    return folder


class _QuietHandler(SimpleHTTPRequestHandler):
    def handle(self):
        with suppress(ConnectionError):  # the browser drops the tiles that it no longer wants
            super().handle()

    def log_message(self, *args):
        pass


@contextmanager
def serving(folder):
    for name in ("leaflet.js", "leaflet.css"):
        shutil.copy(leaflet_folder() / name, folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_QuietHandler, directory=folder)) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.05,))
        thread.start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
            thread.join()


def served_locally(page):
    page = re.sub(r"https://unpkg\.com/leaflet@[\d.]+/dist", "", page)
    page = page.replace("https://tile.openstreetmap.org", "/tiles")
    if "MCTP_LEAFLET" in os.environ:
        return page
    # A system's Leaflet is not, byte for byte, the release that the page pins.
    return re.sub(r'integrity="[^"]*"', "", page)


def run_chromium(folder, *arguments):
    """No name resolves and no proxy is used, so no request can leave the machine."""
    flags = [
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--disable-dev-shm-usage",
        "--disable-background-networking",
        "--disable-component-update",
        "--no-first-run",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        "--virtual-time-budget=10000",
        f"--user-data-dir={folder / 'profile'}",
    ]
    command = [chromium(), *flags, *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=True, timeout=180).stdout


def visit(folder, visits):
    """For each name: (plan, JavaScript that fills `seen`), what it saw. One browser runs them all."""
    frames = []
    for name, (plan, steps) in visits.items():
        path = folder / f"{name}.html"
        plan.write(path)
        page = served_locally(path.read_text("utf-8")).replace("<title>", _ERROR_LOG + "<title>", 1)
        path.write_text(page.replace("</body>", _REPORT.replace("STEPS", steps) + "</body>"), "utf-8")
        frames.append(
            f'<pre id="{name}"></pre><iframe name="{name}" src="{path.name}" width=1000 height=700></iframe>'
        )
    (folder / "index.html").write_text("".join(frames), encoding="utf-8")
    with serving(folder) as address:
        dom = run_chromium(folder, "--dump-dom", address)
    return {
        name: json.loads(html.unescape(text))
        for name, text in re.findall(r'<pre id="(\w+)">(.+?)</pre>', dom)
    }
