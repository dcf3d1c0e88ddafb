"""Results for the explorer's tests, and its page in Chromium. The benchmark uses them too."""

import shutil
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import xarray as xr
from scipy import special

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


def result_with(beta, method="form", **variables):
    """A result with this labelled β, against the target 3.8."""
    status = xr.full_like(beta, "ok", dtype=object)
    variables = {"beta": beta, "pf": special.ndtr(-beta), "status": status} | variables
    return xr.Dataset(variables, attrs={"method": method, "target_beta": 3.8})


def along(name, values):
    return xr.DataArray(np.asarray(values), {name: values})


@contextmanager
def explorer_in(folder):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        flags = ["--disable-gpu", "--disable-quic"]
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=flags)
        yield Explorer(browser.new_page(), Path(folder, "explore.html"))


class Explorer:
    """A browser's tab. `faults` collects its errors, and any request beyond the file itself.

    Every page opens in this tab and from one path, so that Chromium compiles Plotly only once.
    """

    def __init__(self, page, path):
        self.page, self.path, self.faults = page, path, []
        own = (path.as_uri(), "data:")
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: self.faults.append(error))
        page.on("console", lambda x: x.type == "error" and self.faults.append(x.text))
        page.on("request", lambda x: x.url.startswith(own) or self.faults.append(x.url))

    def open(self, html, width=1400):
        self.faults.clear()
        self.path.write_text(html, encoding="utf-8")
        self.page.mouse.move(0, 0)
        self.page.set_viewport_size({"width": width, "height": 1000})
        self.page.goto(self.path.as_uri())
        self.settle()
        return self

    def settle(self):
        self.page.evaluate(
            """async () => {
                const main = document.querySelector("main");
                for (let frames = 0; main.ariaBusy === "true"; frames++) {
                    if (frames > 600) throw new Error("The page was not drawn.");
                    await new Promise(requestAnimationFrame);
                }
            }"""
        )

    def press(self, selector, *keys):
        """Focus an element, if one is named, and press keys."""
        if selector:
            self.page.focus(selector)
        for key in keys:
            self.page.keyboard.press(key)
        self.settle()

    def text(self, selector):
        return self.page.text_content(selector)

    def texts(self, selector):
        return self.page.locator(selector).all_text_contents()

    def plot(self, figure, expression):
        """Evaluate JavaScript with `plot` as a figure's element."""
        return self.page.evaluate(
            f"(plot => {expression})(document.querySelector('#{figure} .plot'))"
        )

    def trace(self, figure, name, key):
        values = self.plot(figure, f"plot.data.find(x => x.name === '{name}')?.{key} ?? []")
        return np.array(values, dtype=float)

    def pixel(self, figure, x, y):
        """Where a point of a figure lies on the screen."""
        box = self.page.locator(f"#{figure} .nsewdrag").bounding_box()
        across, up = self.plot(figure, "[plot.layout.xaxis.range, plot.layout.yaxis.range]")
        return (
            box["x"] + box["width"] * (x - across[0]) / (across[1] - across[0]),
            box["y"] + box["height"] * (up[1] - y) / (up[1] - up[0]),
        )
