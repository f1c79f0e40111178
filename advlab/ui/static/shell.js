// What Streamlit's page needs mended, once for each load.

if (!("advlabShell" in window)) {
  Object.assign(window, { advlabShell: true });
  mergeHistoryEntries();
  shareTheme("$PAGES".split(" ")); // masthead.py fills them in
  closeDrawerAfterChoice();
  runAfterReconnecting();
}

// Streamlit enters a page switch in the history without its parameters, and then again with them.
// The second entry replaces the first here, so that Back needs one press and never lands on half a link.
function mergeHistoryEntries() {
  const push = history.pushState.bind(history);
  let settling = true;
  for (const kind of ["pointerdown", "keydown"]) addEventListener(kind, () => (settling = false), true);
  history.pushState = (state, title, url) => {
    const samePage = new URL(url ?? "", location.href).pathname === location.pathname;
    if (samePage && settling) return history.replaceState(state, title, url);
    settling = !samePage;
    push(state, title, url);
  };
}

/**
 * Streamlit stores the theme under the address that the tab first loaded, and looks for it nowhere else.
 * @param {string[]} pages
 */
function shareTheme(pages) {
  const { setItem } = Storage.prototype;
  Storage.prototype.setItem = function (key, value) {
    setItem.call(this, key, value);
    const [, path, version] = /^stActiveTheme-(.*)(-v\d+)$/.exec(key) ?? [];
    if (!path) return;
    const base = path.replace(new RegExp(`/(${pages.join("|")})?/?$`), "");
    for (const end of ["", "/", ...pages.map((page) => `/${page}`)])
      setItem.call(this, `stActiveTheme-${base}${end}${version}`, value);
  };
}

// On a phone the sidebar covers what a choice changes. Classes, roles and numbers take several taps, so they leave it open.
function closeDrawerAfterChoice() {
  const choices = `[data-testid="stSidebarNav"] a, .st-key-sidebar_norm [role="radio"], [role="menuitem"], [role="option"]`;
  const onClick = (/** @type {Event} */ { target }) => {
    if (!(target instanceof Element) || !target.closest(choices) || innerWidth >= 768) return;
    if (document.querySelector(`[class*="st-key-sidebar_classes"] [aria-expanded="true"], .st-key-columns`))
      return;
    setTimeout(() => press(`[data-testid="stSidebarCollapseButton"] button`));
  };
  addEventListener("click", onClick, true);
}

// After a restart of the server, Streamlit connects again but begins no run. So the new session would have no
// token for the frames' socket, and would take the visitor's next change for its starting state.
function runAfterReconnecting() {
  const app = document.querySelector(`[data-testid="stApp"]`);
  const state = "data-test-connection-state";
  const onChange = () => app?.getAttribute(state) === "CONNECTED" && press(".st-key-reconnect button");
  if (app) new MutationObserver(onChange).observe(app, { attributeFilter: [state] });
}

/** @param {string} selector */
function press(selector) {
  /** @type {HTMLElement | null} */ (document.querySelector(selector))?.click();
}
