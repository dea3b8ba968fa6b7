// This does what Streamlit has no setting for.
if (!window.assuranceIsSetUp) {
  window.assuranceIsSetUp = true;

  // The address follows every edit. Each would add an entry to the browser's history, and trap the Back button.
  const [push, replace] = [history.pushState.bind(history), history.replaceState.bind(history)];
  const OURS = { assurance: true };
  let path = location.pathname;
  history.pushState = (_, title, url) => {
    (new URL(url, location.href).pathname === location.pathname ? replace : push)(OURS, title, url);
    path = location.pathname;
  };
  // The first address may have been written before this ran. Back passes over the entry that it left behind.
  replace(OURS, "");
  addEventListener("popstate", (event) => {
    if (location.pathname === path && !event.state?.assurance) history.back();
    path = location.pathname;
  });

  // A help icon would be a Tab stop before every field. F1 in the field leads to it instead.
  const HELP = '[data-testid="stTooltipIcon"] button[aria-label^="Help"]';
  const skipHelp = () => document.querySelectorAll(`${HELP}:not([tabindex="-1"])`).forEach((icon) => (icon.tabIndex = -1));
  // A card that the Add menu brings in may be below the foot of the window. sections.py leaves a mark that names it.
  let revealed;
  const reveal = () => {
    const mark = document.querySelector("[data-reveal]")?.dataset;
    const card = mark && mark.once !== revealed && document.querySelector(`.st-key-${mark.reveal}`);
    if (card) {
      revealed = mark.once;
      setTimeout(() => card.scrollIntoView({ block: "nearest" }), 150);
    }
  };
  // A folded line is rebuilt when it is first opened, which would take the keyboard's focus away from it.
  let fold;
  document.addEventListener("focusin", ({ target }) => {
    fold = target.matches("summary") && target.closest('[class*="st-key-fold-"]')?.className.match(/st-key-fold-\S+/)[0];
  });
  document.addEventListener("pointerdown", () => (fold = null));
  const refocus = () => fold && document.activeElement === document.body && document.querySelector(`.${fold} summary`)?.focus();
  new MutationObserver(() => [skipHelp(), reveal(), refocus()]).observe(document.body, { childList: true, subtree: true });
  skipHelp();
  document.addEventListener("keydown", (event) => {
    const icon = event.key === "F1" && event.target.closest('[data-testid="stElementContainer"]')?.querySelector(HELP);
    if (icon) {
      event.preventDefault();
      icon.focus();
    }
  });
}
