"""Headless Chromium on files, and on a loopback server that also stands in for the tile server."""

import html
import json
import re
import shutil
import subprocess
import threading
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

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
  parent.postMessage([window.name, JSON.stringify(seen)], "*");
});
</script>"""
_COLLECT = "<script>onmessage = ({data}) => document.getElementById(data[0]).textContent = data[1]</script>"


def chromium():
    for name in ("chromium", "chromium-browser", "google-chrome"):
        if found := shutil.which(name):
            return found
    pytest.skip("Chromium is not installed")


class _QuietHandler(SimpleHTTPRequestHandler):
    def handle(self):
        with suppress(ConnectionError):  # the browser drops the tiles that it no longer wants
            super().handle()

    def log_message(self, *args):
        pass


@contextmanager
def serving(folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_QuietHandler, directory=folder)) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.05,))
        thread.start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
            thread.join()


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


def visit(folder, visits, *, from_disk=False, width=1000):
    """For each name: (plan, JavaScript that fills `seen`), what it saw. One browser runs them all."""
    frames = []
    for name, (plan, steps) in visits.items():
        path = folder / f"{name}.html"
        plan.write(path)
        page = path.read_text("utf-8").replace("https://tile.openstreetmap.org", "/tiles")
        page = page.replace('"key":"', f'"key":"{name}')  # equal plans would share what they remember
        page = page.replace("<title>", _ERROR_LOG + "<title>", 1)
        path.write_text(page.replace("</body>", _REPORT.replace("STEPS", steps) + "</body>"), "utf-8")
        frame = f'<iframe name="{name}" src="{path.name}" width={width} height=700></iframe>'
        frames.append(f'<pre id="{name}"></pre>{frame}')
    (folder / "index.html").write_text(_COLLECT + "".join(frames), encoding="utf-8")
    if from_disk:
        dom = run_chromium(folder, "--dump-dom", (folder / "index.html").as_uri())
    else:
        with serving(folder) as address:
            dom = run_chromium(folder, "--dump-dom", address)
    results = {
        name: json.loads(html.unescape(text))
        for name, text in re.findall(r'<pre id="(\w+)">(.+?)</pre>', dom)
    }
    assert {name: result["errors"] for name, result in results.items()} == {name: [] for name in visits}
    return results


def look_without_script(folder, plan, steps, width):
    """What JavaScript outside the page sees of it, as `page`. The frame's sandbox lets none run inside."""
    plan.write(folder / "map.html")
    report = "document.body.textContent = JSON.stringify(seen)"
    look = f"const seen = {{}}, page = frames[0].document; {steps}; {report}"
    frame = f'<iframe sandbox="allow-same-origin" src="map.html" width={width} height=700></iframe>'
    (folder / "index.html").write_text(
        f"<meta charset=utf-8><script>onload = () => {{ {look} }}</script>{frame}", "utf-8"
    )
    with serving(folder) as address:
        return json.loads(
            html.unescape(re.search(r"<body>(.*)</body>", run_chromium(folder, "--dump-dom", address))[1])
        )


def printed(folder, plan, *, with_script):
    """Per sheet: its text, and the smallest type on it in points."""
    from pypdf import PdfReader

    def read(sheet):
        sizes = []

        def note(text, outer, inner, font, size):
            sizes.extend([abs(size * inner[0] * outer[0])] * bool(text.strip()))

        return " ".join(sheet.extract_text(visitor_text=note).split()), min(sizes)

    plan.write(path := folder / "map.html")
    if not with_script:
        policy = """<meta http-equiv="Content-Security-Policy" content="script-src 'none'">"""
        path.write_text(path.read_text("utf-8").replace("<title>", policy + "<title>", 1), "utf-8")
    run_chromium(folder, "--no-pdf-header-footer", f"--print-to-pdf={folder / 'map.pdf'}", path.as_uri())
    return list(map(read, PdfReader(folder / "map.pdf").pages))
