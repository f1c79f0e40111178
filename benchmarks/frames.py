"""How long after a move of ε the Attack page shows that frame, on the default data.

Run `python -m benchmarks.frames`. It needs the `test` extra and Chromium.
"""

import tempfile

import numpy as np

from tests.browser.driver import App, launch_chromium, serve

# The headline and the canvas are drawn in one animation frame, and a timer set in it fires after the paint.
WATCH = """(root) => {
    window.delays = [];
    let moved = null;
    const note = (event) => { moved = event.timeStamp; };
    root.querySelector("#eps").addEventListener("input", note);
    root.querySelector("#exact").addEventListener("change", note);
    const headline = root.querySelector("#headline");
    new MutationObserver(() => {
        const eps = root.querySelector("#exact").value;
        if (moved === null || !headline.textContent.endsWith(`= ${eps}`)) return;
        const since = moved;
        moved = null;
        setTimeout(() => delays.push(performance.now() - since));
    }).observe(headline, { childList: true });
}"""


def dragged(app: App) -> list[float]:
    """A mouse drag along the whole slider, once the frames have been solved ahead."""
    slider = app.page.locator("#eps")
    last = int(slider.get_attribute("max") or 0)
    app.page.wait_for_function(
        "([dots, count]) => dots.querySelector('.dots').getAttribute('d').split('M').length > count",
        arg=[app.page.locator("#curve").element_handle(), last + 1],
    )
    box = slider.bounding_box()
    assert box is not None
    for step in range(last + 1):
        app.page.mouse.move(box["x"] + 9 + (box["width"] - 18) * step / last, box["y"] + box["height"] / 2)
        if step == 0:
            app.page.mouse.down()
        app.page.wait_for_function(f"delays.length > {step}")
    app.page.mouse.up()
    return app.page.evaluate("delays.splice(0)")


def typed(app: App) -> list[float]:
    """Values between the steps, each of which the server must solve first."""
    for eps in np.arange(0.13, 5.5, 0.25):
        app.fill("Exact ε", f"{eps:.2f}")
    return app.page.evaluate("delays.splice(0)")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, serve(folder) as server, launch_chromium() as browser:
        app = App(browser, server.url).open()
        app.page.locator(".live").evaluate(WATCH)
        print("| Move of ε | Frames | Median | 95% | Worst |\n|---|--:|--:|--:|--:|")
        for name, measure in {"Dragged, solved ahead": dragged, "Typed, solved on request": typed}.items():
            delays = measure(app)
            times = " | ".join(f"{delay:.0f} ms" for delay in np.percentile(delays, [50, 95, 100]))
            print(f"| {name} | {len(delays)} | {times} |")


if __name__ == "__main__":
    main()
