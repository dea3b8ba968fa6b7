// Saves a file that downloads.py has sent: one line of JSON, then the content. A file that is sent again is saved once.
export default function ({ data }) {
  const end = data.indexOf(10);
  const { id, name, mime } = JSON.parse(new TextDecoder().decode(data.subarray(0, end)));
  const saved = (window.assuranceSavedFiles ??= new Set());
  if (saved.has(id)) return;
  saved.add(id);
  const href = URL.createObjectURL(new Blob([data.subarray(end + 1)], { type: mime }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
