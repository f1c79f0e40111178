"""Uses the live picture as a visitor would."""

import math
import re

from playwright.sync_api import expect

EPS, ORDER, TRAVEL = "Attack budget ε", "Truncation order", "Carry out the attack"
THUMB_PIXELS = 16


class Live:
    def __init__(self, app):
        self.app, self.page, self.mouse = app, app.page, app.page.mouse
        self.root = app.page.locator(".live")
        self.headline, self.badge, self.sentence, self.canvas, self.note, self.tip, self.field = (
            self.root.locator(f"#{name}")
            for name in ("headline", "badge", "sentence", "picture", "note", "tip", "exact")
        )
        self.caveat = self.root.locator("#caveat")

    def slider(self, name):
        return self.root.get_by_role("slider", name=name)

    def button(self, name):
        return self.root.get_by_role("button", name=name, exact=True)

    def hold(self, name):
        """Press the mouse button on a slider's thumb."""
        self.mouse.move(*self._thumb(name, float(self.slider(name).input_value())))
        self.mouse.down()

    def slide(self, name, position):
        """Move the held thumb to a step (for ε, its index)."""
        self.mouse.move(*self._thumb(name, position), steps=3)

    def drag(self, name, position):
        self.hold(name)
        self.slide(name, position)
        self.mouse.up()

    def expect_risk(self, risk, eps, badge="Exact"):
        """The page states this risk, to the six decimals that it shows."""
        tenths = math.floor(1000 * risk + 1e-4) / 10
        number = re.escape(f"{tenths:g}")
        expect(self.headline).to_have_text(
            re.compile(rf"^No classifier can get below {number}(\.0)?% error at ε = {re.escape(str(eps))}$")
        )
        expect(self.badge).to_have_text(badge)
        expect(self.caveat).to_have_text(re.compile("held back") if badge == "Truncated" else "")
        expect(self.root).to_have_attribute("data-state", badge.lower())
        if risk > 0:
            assert abs(100 * risk - first_percentage(self.sentence)) < 1.1e-4

    def pixels(self):
        """A digest of the picture, once pending drawing is done."""
        return self.canvas.evaluate(
            """async (canvas) => {
                do await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
                while (canvas.checkVisibility() && canvas.parentElement.dataset.gliding === "true");
                const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
                return new Int32Array(data.buffer).reduce((hash, pixel) => (Math.imul(hash, 31) + pixel) | 0);
            }"""
        )

    def painted_height(self):
        """The share of the picture's height that its coloured marks span."""
        self.pixels()
        return self.canvas.evaluate(
            """(canvas) => {
                const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
                const rows = [];
                for (let k = 0; k < data.length; k += 4) {
                    if (data[k + 3] > 100 && Math.abs(data[k] - data[k + 2]) > 80)
                        rows.push(Math.floor(k / 4 / canvas.width));
                }
                return (rows.at(-1) - rows[0]) / canvas.height;
            }"""
        )

    def spot(self, across, down):
        """The page's pixel at these shares of the picture's width and height."""
        box = self.canvas.bounding_box()
        return box["x"] + across * box["width"], box["y"] + down * box["height"]

    def _thumb(self, name, position):
        slider = self.slider(name)
        low, high = (float(slider.get_attribute(end)) for end in ("min", "max"))
        box = slider.bounding_box()
        across = THUMB_PIXELS / 2 + (box["width"] - THUMB_PIXELS) * (position - low) / (high - low)
        return box["x"] + across, box["y"] + box["height"] / 2


def first_percentage(locator):
    return float(re.search(r"([\d.]+)%", locator.inner_text())[1])
