"""Our components in Streamlit. Their scripts come from the server's own route, so that browsers keep them."""

from typing import Any

import streamlit as st

from advlab.live import assets

_NO_SCRIPTS = (
    "The picture's scripts could not be loaded. Reload the page. "
    "If that does not help, a proxy may be blocking the addresses under /live/."
)


def component(name: str, folder: str, html: str, css: str, isolate_styles: bool = True) -> Any:
    """The `folder` has a streamlit.js, which exports `update` and `remove`."""
    loader = f"""
const main = import(new URL("live/scripts/{assets.VERSION}/{folder}/streamlit.js", location.href));
export default function (component) {{
  const blocked = () => (component.parentElement.querySelector("div[class]").textContent = "{_NO_SCRIPTS}");
  main.then((module) => module.update(component), blocked);
  return () => main.then((module) => module.remove(component), () => {{}});
}}
"""
    return st.components.v2.component(
        f"advlab_{name}", html=html, css=css, js=loader, isolate_styles=isolate_styles
    )
