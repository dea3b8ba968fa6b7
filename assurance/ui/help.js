// Streamlit opens every link of a text in a new tab. Links between pages of the help stay in this tab and its session.
window.assuranceHelp ??= (() => {
  const scrollToSection = (section) => {
    const heading = section && document.querySelector(`.st-key-manual-page [id="${CSS.escape(section)}"]`);
    if (heading) heading.scrollIntoView();
    else document.querySelector('[data-testid="stMain"]').scrollTo(0, 0);
  };

  // A page is drawn piece by piece, so its heading is followed until the reader takes over or a moment has passed.
  let following;
  const stop = () => following?.disconnect();
  for (const kind of ["wheel", "keydown", "pointerdown"]) addEventListener(kind, stop, { passive: true });
  const arrive = ({ section }) => {
    stop();
    const observer = (following = new ResizeObserver(() => scrollToSection(section)));
    observer.observe(document.querySelector(".st-key-manual-page") ?? document.body);
    setTimeout(() => observer.disconnect(), 3000);
  };

  document.addEventListener("click", (event) => {
    const link = event.target.closest('.st-key-manual a[href^="help?"]');
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    if (link.href === location.href) return scrollToSection(new URL(link.href).searchParams.get("section"));
    // The browser's own method adds an entry for Back, which the one in page.js would not.
    History.prototype.pushState.call(history, { assurance: true }, "", link.href);
    dispatchEvent(new PopStateEvent("popstate", { state: history.state }));
  });
  return { arrive };
})();
