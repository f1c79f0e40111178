// Streamlit enters a page switch in the history without its parameters, and then again with them.
// The second entry replaces the first here, so that Back needs one press and never lands on half a link.
if (!window.advlabHistory) {
  window.advlabHistory = true;
  const push = history.pushState.bind(history);
  let settling = true;
  for (const kind of ["pointerdown", "keydown"]) addEventListener(kind, () => (settling = false), true);
  history.pushState = (state, title, url) => {
    const samePage = new URL(url, location.href).pathname === location.pathname;
    if (samePage && settling) return history.replaceState(state, title, url);
    settling = !samePage;
    push(state, title, url);
  };
}
