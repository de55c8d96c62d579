"""How long pages take in Chromium: python benchmarks/web_pages.py [FOLDER FOR SCREENSHOTS]

TDE_HOME names a data folder with the ThermoML Archive. The first server fills the cache of models. A second one
then makes each page from that cache, and serves it five more times from memory. Needs Linux, for the server's
processor time.
"""

import os
import shutil
import statistics
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

from playwright.sync_api import sync_playwright

SALT = quote("1-butyl-3-methylimidazolium tetrafluoroborate")
PAGES = {
    "toluene": "/compound?c=toluene",
    "water": "/compound?c=water",
    "water-density": "/compound/property?c=water&property=liquidMassDensity",
    "ionic-liquid": f"/compound?c={SALT}",
    "ionic-liquid-viscosity": f"/compound/property?c={SALT}&property=viscosityOfLiquid",
    "no-data": "/compound?c=CCCCCCC(F)CCOCCCl",
    "water-ethanol": "/pair?c=ethanol&c=water",
    "water-ethanol-excess": "/pair/excess?c=ethanol&c=water",
    "water-butanol": "/pair?c=1-butanol&c=water",
    "stream": "/stream?c=water&z=1&c=ethanol&z=1&p=101.325&vf=0.5",
}
FLAGS = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
)
LOAD_TIME = "performance.getEntriesByType('navigation')[0].loadEventStart / 1000"


@contextmanager
def server():
    program = [sys.executable, "-c", "from tde_server.cli import main; main()", "--port", "0", "--web", "0"]
    with subprocess.Popen(program, stdout=subprocess.PIPE, text=True) as process:
        try:
            process.stdout.readline()
            yield process.pid, process.stdout.readline().split()[-1].rstrip("/")
        finally:
            process.terminate()


def processor_seconds(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def browser_seconds(browser):
    session = browser.new_browser_cdp_session()
    return sum(process["cpuTime"] for process in session.send("SystemInfo.getProcessInfo")["processInfo"])


def made(tab, pid, address):
    """The server's processor time until the page is there."""
    before = processor_seconds(pid)
    while (status := tab.request.get(address, timeout=0).status) == 202:
        time.sleep(0.05)
    if status != 200:
        sys.exit(f"{address} answers with the status {status}")
    return processor_seconds(pid) - before


def main(pictures=None):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS.split())
        tab = browser.new_page(viewport={"width": 1366, "height": 768})
        with server() as (pid, base):
            first = {name: made(tab, pid, base + path) for name, path in PAGES.items()}
        print("page; CPU s at first, and from cached models; load in s, median and worst; Chromium's CPU s")
        with server() as (pid, base):
            for name, path in PAGES.items():
                drawn, loads = made(tab, pid, base + path), []
                before = browser_seconds(browser)
                for _ in range(5):
                    tab.goto(base + path)
                    loads.append(tab.evaluate(LOAD_TIME))
                print(
                    f"{name:24}{first[name]:7.1f}{drawn:7.2f}{statistics.median(loads):7.2f}{max(loads):7.2f}",
                    end="",
                )
                print(f"{(browser_seconds(browser) - before) / len(loads):7.2f}")
                if pictures:
                    tab.screenshot(path=Path(pictures, f"{name}.png"))


if __name__ == "__main__":
    main(*sys.argv[1:])
