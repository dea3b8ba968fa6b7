// Saves a file that downloads.py has sent: one line of JSON, then the content. A file that is sent again is saved once.
export default function ({ data }) {
  const end = data.indexOf(10);
  const { id, name, mime, isLink } = JSON.parse(new TextDecoder().decode(data.subarray(0, end)));
  const saved = (window.assuranceSavedFiles ??= new Set());
  if (saved.has(id)) return;
  saved.add(id);
  if (isLink) {
    copy(`${location.origin}${location.pathname}?${new TextDecoder().decode(data.subarray(end + 1))}`);
    return;
  }
  const href = URL.createObjectURL(new Blob([data.subarray(end + 1)], { type: mime }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// A page that is served over plain HTTP has no clipboard API, and a browser may refuse it this long after the click.
async function copy(link) {
  try {
    await navigator.clipboard.writeText(link);
  } catch {
    const field = document.body.appendChild(Object.assign(document.createElement("textarea"), { value: link }));
    field.select();
    const isCopied = document.execCommand("copy");
    field.remove();
    if (!isCopied) prompt("The browser did not allow the link to be copied. Copy it from here:", link);
  }
}
