// A grid opens and closes a cell's editor some time after the key that asks for it, and loses or misplaces whatever
// arrives meanwhile. It also waits before it reports an edit to the server. So keys and clicks are held back while a
// grid is not ready for them, and are then replayed in their order.
if (!window.assuranceHoldsTyping) {
  window.assuranceHoldsTyping = true;

  const GRID = '.st-key-inputs [data-testid="data-grid-canvas"]';
  const EDITOR = ".gdg-clip-region :is(textarea, input)";
  // This saves what is drawn, without asking the server, so it waits until the latest edit has been drawn.
  const EXPORT = '[data-testid="stElementToolbar"] [aria-label="Download as CSV"]';
  const RUNNING = '[data-testid="stApp"]:not([data-test-script-state="notRunning"])';
  const REPORTING_MS = 200; // Streamlit reports an edit 150 ms after the last one.
  const MOST_TURNS = 250; // About five seconds. A grid that does not answer must not hold the keys for good.

  const held = [];
  let isBusy = false;
  let reported = null; // A promise, while there may be an edit that the server has not been sent.

  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const isIn = (element, selector) => Boolean(element?.closest?.(selector));
  const isEditing = () => isIn(document.activeElement, EDITOR);
  const isClosed = () => !document.querySelector(EDITOR);
  const isKey = (event) => event.type === "keydown" && !event.isComposing;
  const isCharacter = (event) => isKey(event) && event.key?.length === 1 && !event.ctrlKey && !event.metaKey;
  const needsReport = (event) => reported && event.type === "click" && isIn(event.target, ":is(.stButton, .stFormSubmitButton) button");

  function expectReport() {
    const own = (reported = pause(REPORTING_MS).then(() => reported === own && (reported = null)));
  }

  async function until(isDone) {
    for (let turn = 0; turn < MOST_TURNS; turn++) {
      await pause(turn < 10 ? 2 : 20);
      if (isDone()) return;
    }
  }

  // Returns a function that waits until an editor has closed, if this event closes one.
  function closing(event, target) {
    if (event.type === "mousedown" && !isClosed() && !isIn(target, ".gdg-clip-region")) return () => until(isClosed);
    const isEnter = event.key === "Enter" && !event.shiftKey;
    if (!isKey(event) || !isIn(target, EDITOR) || !(isEnter || ["Tab", "Escape"].includes(event.key))) return null;
    return () => until(() => isClosed() && isIn(document.activeElement, GRID));
  }

  const opens = (event, target) => isIn(target, GRID) && (isCharacter(event) || (isKey(event) && event.key === "Enter"));

  // Says whether the page took the event. A replayed event has no default action, so the usual ones are done here.
  function replay(event, target) {
    if (!target.dispatchEvent(new event.constructor(event.type, event))) return true;
    if (event.type === "mousedown") target.closest("input, textarea, button, a, summary, [tabindex]")?.focus();
    if (isKey(event) && target.matches("input, textarea")) {
      if (isCharacter(event)) document.execCommand("insertText", false, event.key);
      if (event.key === "Backspace") document.execCommand("delete");
    }
    return false;
  }

  // A cell is always opened with Enter, which also adds the row at the foot of a grid. That row ignores characters.
  async function open(event, target) {
    const enter = new KeyboardEvent("keydown", { key: "Enter", keyCode: 13, bubbles: true, cancelable: true });
    if (!replay(isCharacter(event) ? enter : event, target)) return;
    await until(isEditing);
    if (!isEditing() || !isCharacter(event) || event.key === " ") return;
    document.activeElement.select();
    replay(event, document.activeElement);
  }

  async function work(first) {
    isBusy = true;
    try {
      if (first) await first().then(expectReport);
      while (held.length) {
        const event = held.shift();
        while (needsReport(event)) await reported;
        const target = event.type === "keydown" ? document.activeElement : event.target;
        const closed = closing(event, target);
        await (opens(event, target) ? open(event, target) : replay(event, target));
        await (closed ? closed() : pause(0));
        if (closed || isIn(target, GRID)) expectReport();
      }
    } finally {
      isBusy = false;
    }
  }

  // The button is found again by its place, since the new result replaces it. Where there is no result, nothing comes.
  async function exportWhenDrawn(button) {
    const place = button.parentElement.closest('[class*="st-key-"][data-testid="stVerticalBlock"]');
    const selector = `.${[...place.classList].find((name) => name.startsWith("st-key-"))} :is(${EXPORT})`;
    const index = [...document.querySelectorAll(selector)].indexOf(button);
    while (isBusy || reported || document.querySelector(RUNNING)) await pause(50);
    await pause(REPORTING_MS);
    document.querySelectorAll(selector)[index]?.click();
  }

  function watch(event) {
    if (!event.isTrusted) return;
    if (isIn(event.target, EXPORT)) {
      if (event.type === "pointerdown" && document.activeElement.matches("input")) {
        document.activeElement.blur();
        expectReport();
      } else if (event.type === "click" && (isBusy || reported || document.querySelector(RUNNING))) {
        event.stopImmediatePropagation();
        exportWhenDrawn(event.target.closest(EXPORT));
        return;
      }
    }
    const isShortcut = event.type === "keydown" && (event.ctrlKey || event.metaKey || /^F\d/.test(event.key));
    if (!isShortcut && (isBusy || opens(event, event.target) || needsReport(event))) {
      // Cancelling a pointer event would suppress the mouse events that follow it.
      if (!event.type.startsWith("pointer")) event.preventDefault();
      event.stopImmediatePropagation();
      held.push(event);
      if (!isBusy) work(null);
      return;
    }
    if (isIn(event.target, ".st-key-inputs .stDataFrame")) expectReport();
    const closed = closing(event, event.target);
    if (closed && !isBusy) work(closed);
  }

  for (const type of ["keydown", "pointerdown", "mousedown", "pointerup", "mouseup", "click"]) {
    addEventListener(type, watch, true);
  }
  // A grid that sees the pointer leave stops following the keyboard. It listens on the document, so it is not told.
  document.documentElement.addEventListener("pointermove", (event) => {
    const isTyping = isBusy || isEditing() || isIn(document.activeElement, GRID);
    if (isTyping && !event.buttons && !isIn(event.target, ".st-key-inputs .dvn-scroller")) event.stopPropagation();
  });
  addEventListener("paste", (event) => isIn(event.target, GRID) && expectReport(), true);
}
