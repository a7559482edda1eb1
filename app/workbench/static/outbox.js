// Entries wait their turn to be sent. Those that still wait when the page is left are not lost.

const OUTBOX_KEY = "outbox";
let outbox = [];

/** Note an entry until it is answered. By its id, the server never makes it twice. */
function awaitAnswer(action, fields) {
  outbox.push({ id: crypto.randomUUID(), action, fields });
  return outbox.at(-1).id;
}

function noteAnswer(id) {
  outbox = outbox.filter((entry) => entry.id !== id);
}

addEventListener("pagehide", () => {
  const field = document.activeElement;
  if (field.matches("input[name], input[data-row], input[data-send]") && field.value !== field.defaultValue) {
    field.dispatchEvent(new Event("change", { bubbles: true }));
  }
  if (!outbox.length) return;
  // The request is for a tab that closes, and the copy for a next page that overtakes the request.
  const left = { address: address(), body: JSON.stringify(outbox) };
  sessionStorage.setItem(OUTBOX_KEY, JSON.stringify(left));
  fetch(`/catch-up?${left.address}`, { method: "POST", body: left.body, keepalive: true }).catch(() => {});
});

/** Make sure that what the tab's last page left has arrived, and show it. */
async function catchUp() {
  const left = JSON.parse(sessionStorage.getItem(OUTBOX_KEY));
  if (!left) return;
  const done = await request(`/catch-up?${left.address}`, left.body).finally(() => sessionStorage.removeItem(OUTBOX_KEY));
  showMessage(done.errors.join("\n"));
  await loadSections(left.address === address() ? done.address : address());
}
