"""One headless Chromium for all the scripts of a process, on the page beside this file."""

from __future__ import annotations

import atexit
import functools
import os
import shutil
from pathlib import Path

from selenium.webdriver.chrome.options import Options
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.chrome.webdriver import WebDriver

FLAGS = [
    "--headless=new",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    # The page is a file, so the browser has no business on any network.
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]


def open_page() -> WebDriver:
    driver = start()
    driver.get(Path(__file__).resolve().with_name("index.html").as_uri())
    return driver


@functools.cache
def start() -> WebDriver:
    options = Options()
    options.binary_location = installed("chromium")
    # Chromium's sandbox refuses to run as root.
    for flag in [*FLAGS, "--no-sandbox"] if os.geteuid() == 0 else FLAGS:
        options.add_argument(flag)
    # Given a driver's path, Selenium downloads nothing.
    driver = WebDriver(options=options, service=Service(installed("chromedriver")))
    atexit.register(driver.quit)
    return driver


def installed(program: str) -> str:
    path = shutil.which(program)
    if path is None:
        raise FileNotFoundError(f"{program} is not on PATH; on Debian, install chromium and chromium-driver")
    return path
