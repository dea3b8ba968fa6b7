// Two habits of Streamlit's that it has no setting for.
if (!window.assuranceIsSetUp) {
  window.assuranceIsSetUp = true;

  // The address follows every edit. Each would add an entry to the browser's history, and trap the Back button.
  const push = history.pushState.bind(history);
  history.pushState = (state, title, url) =>
    new URL(url, location.href).pathname === location.pathname
      ? history.replaceState(state, title, url)
      : push(state, title, url);

  // A help icon would be a Tab stop before every field. F1 in the field leads to it instead.
  const HELP = '[data-testid="stTooltipIcon"] button[aria-label^="Help"]';
  const skipHelp = () => document.querySelectorAll(`${HELP}:not([tabindex="-1"])`).forEach((icon) => (icon.tabIndex = -1));
  new MutationObserver(skipHelp).observe(document.body, { childList: true, subtree: true });
  skipHelp();
  document.addEventListener("keydown", (event) => {
    const icon = event.key === "F1" && event.target.closest('[data-testid="stElementContainer"]')?.querySelector(HELP);
    if (icon) {
      event.preventDefault();
      icon.focus();
    }
  });
}
