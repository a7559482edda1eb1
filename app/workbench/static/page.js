// Sends what is done on the page to the server, and shows the sections that come back.

const { page: PAGE, maxBytes: MAX_BYTES } = document.querySelector("nav").dataset;
const [messageBox, taskBox] = ["#message", "#task"].map((id) => document.querySelector(id));
const POLL_MS = 250;
let queue = Promise.resolve();
const refused = new Map();
let waiting = 0;
let isWatching = false;

/** Listen for an event on all elements that fit a selector, also on those that come later. */
function on(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const element = event.target.closest?.(selector);
    if (element) handle(element, event);
  });
}

/** The query that says what this tab shows. Every request has it, and so has the tab's own address. */
const address = () => document.querySelector("[data-address]").dataset.address;

function showAddress() {
  if (location.search !== `?${address()}`) history.replaceState(null, "", `?${address()}${location.hash}`);
  for (const link of document.querySelectorAll("nav .aside")) link.search = address();
}
addEventListener("popstate", showAddress);

function showMessage(text) {
  messageBox.hidden = !text;
  messageBox.querySelector("p").textContent = text ?? "";
}

async function request(path, body) {
  const options = body === undefined ? {} : { method: "POST", body };
  const response = await fetch(path, options).catch(() => {
    throw new Error("The workbench does not answer. Start it again with chipshooter serve. All that was done so far is saved.");
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

async function showSections(sections) {
  for (const [id, html] of Object.entries(sections)) {
    const template = Object.assign(document.createElement("template"), { innerHTML: html });
    morph(document.getElementById(id), document.adoptNode(template.content.firstElementChild));
  }
  showAddress();
  await redrawFigures();
  document.dispatchEvent(new Event("shown"));
}

const loadSections = (query = address()) => request(`/sections?page=${PAGE}&${query}`).then(showSections);

/** Do one thing at a time, in the order of asking. The result says whether it went well. */
function inTurn(work) {
  document.body.ariaBusy = ++waiting > 0;
  queue = queue
    .then(() => work())
    .then(() => true)
    .catch(async (error) => {
      showMessage(error.message);
      await loadSections().catch(() => {}); // The page may have been out of date.
      return false;
    })
    .finally(() => (document.body.ariaBusy = --waiting > 0));
  return queue;
}

/** `query` is asked only when it is this request's turn, since earlier ones change the page. */
function post(path, body, query) {
  showMessage();
  return inTurn(() => request(`${path}?${address()}&${new URLSearchParams(query())}`, body).then(showSections));
}

const act = (action, fields, query = () => ({})) => post(`/do/${action}`, JSON.stringify(fields), query);

/** The server refuses this if the plan is no longer the one that is shown. */
const actOnPlan = (action, fields) => act(action, fields, () => ({ shown: document.querySelector("#tray").dataset.shown }));

/** Show the progress of long work until it ends, and then its result. The work `opens` that part of the address anew. */
async function watchTask(hasStarted = true, opens = undefined) {
  if (isWatching) return;
  isWatching = true;
  try {
    let task;
    while ((task = await request("/progress")).busy) {
      hasStarted = true;
      taskBox.hidden = false;
      taskBox.querySelector("p").textContent = task.text;
      if (task.done === null) taskBox.querySelector("progress").removeAttribute("value");
      else taskBox.querySelector("progress").value = task.done;
      await new Promise((resume) => setTimeout(resume, POLL_MS));
    }
    if (!hasStarted) return;
    if (task.error) showMessage(task.error);
    await inTurn(() => {
      const query = new URLSearchParams(address());
      if (opens && !task.error) query.delete(opens);
      return loadSections(query);
    });
    return !task.error;
  } catch (error) {
    showMessage(error.message);
  } finally {
    taskBox.hidden = true;
    isWatching = false;
    document.dispatchEvent(new Event("idle"));
  }
}

async function upload(role, files) {
  // Files that come together are told apart by their names, and the board has to be first.
  const roleOf = ({ name }) => {
    const kind = /bom|bill/i.test(name) ? "bom" : /paste|gerber|\.g[tb]p$/i.test(name) ? "paste" : null;
    if (role === "add_job") return kind ? `attach_${kind}` : role;
    // A layer that misses its own field must not take the board's place.
    if (role === "board" && /\.g[tb]p$|paste\.gbr$/i.test(name) && document.querySelector("[data-drop=paste]")) return "paste";
    return (["board", "revision"].includes(role) && files.length > 1 && kind) || role;
  };
  for (const file of files.toSorted((one, other) => (roleOf(one) !== role) - (roleOf(other) !== role))) {
    if (file.size > MAX_BYTES) return showMessage(`${file.name} is larger than 50 MB, which is the limit for a file.`);
    if (!(await post("/upload", file, () => ({ role: roleOf(file), name: file.name })))) return;
  }
}

async function sendField(field, action, fields) {
  const sent = field.value;
  unanswered.set(field, (unanswered.get(field) ?? 0) + 1);
  // Until the answer comes, the links would be for the board or side that was left.
  if (field.matches("[name=side], [data-use=board]")) document.querySelector("#files").inert = true;
  const id = awaitAnswer(action, fields);
  refused.delete(field);
  const isDone = await act(action, fields, () => ({ id }));
  noteAnswer(id);
  unanswered.set(field, unanswered.get(field) - 1);
  if (field.value !== sent || unanswered.get(field)) return;
  if (isDone || field.type !== "text") resetField(field);
  else refused.set(field, messageBox.querySelector("p").textContent);
  showRefusals();
}

/** A text that the server has refused stays in its field, with the reason below it. */
function showRefusals() {
  for (const note of document.querySelectorAll(".refusal")) note.remove();
  for (const [field, reason] of refused) {
    if (!field.isConnected || field.value === field.defaultValue) refused.delete(field);
    else field.after(Object.assign(document.createElement("small"), { className: "refusal wrong", textContent: reason }));
  }
}
document.addEventListener("shown", showRefusals);

on("change", "[data-send]", (field) => {
  const value = field.type === "checkbox" ? field.checked : field.value;
  sendField(field, field.dataset.send, { ...JSON.parse(field.dataset.fields ?? "{}"), [field.dataset.as ?? "value"]: value });
});

on("change", "select[name], input[name]", (field) => sendField(field, "choose", { name: field.name, value: field.value }));
on("change", "[data-use]", (field) => sendField(field, "use_file", { role: field.dataset.use, name: field.value }));
on("change", "[type=file]", (field) => {
  upload(field.dataset.role, [...field.files]);
  field.value = "";
});

on("click", "[data-do]", async (button) => {
  const form = [...button.closest("section").querySelectorAll("[data-field]")];
  const fields = Object.fromEntries(form.map((field) => [field.dataset.field, field.value]));
  const send = button.closest("#tray") ? actOnPlan : act;
  const isDone = await send(button.dataset.do, { ...fields, ...JSON.parse(button.dataset.fields ?? "{}") });
  if (isDone && "long" in button.dataset && (await watchTask(true, button.dataset.opens))) {
    // Only someone who has waited at the button is taken to the result.
    if (button === document.activeElement && button.dataset.shows) location.assign(`#${button.dataset.shows}`);
  }
});
on("click", "#task button", () => request("/stop", "").catch((error) => showMessage(error.message)));
on("click", "#message button", () => showMessage());
on("click", "[data-copy]", async (button) => {
  await navigator.clipboard.writeText(button.previousElementSibling.textContent);
  button.textContent = "Copied";
  setTimeout(() => (button.textContent = "Copy"), 1500);
});
const checkLink = (link) => inTurn(() => request(`/check${new URL(link, location).search}`));
on("click", "a[download]", (link) => checkLink(link.href));
on("click", "[data-print]", async (button) => {
  const link = button.dataset.print;
  if (!(await checkLink(link))) return;
  document.querySelector("iframe")?.remove();
  const frame = Object.assign(document.createElement("iframe"), { className: "printed", src: link });
  frame.onload = () => frame.contentWindow.print();
  document.body.append(frame);
});

// A file that misses its field must not make the browser leave the page.
function markDrop(target) {
  for (const zone of document.querySelectorAll("[data-drop]")) zone.classList.toggle("over", zone === target);
}
const dropZone = (event) => event.target.closest?.("[data-drop]") ?? document.querySelector("[data-drop=board], [data-drop=add_job]");
addEventListener("dragleave", () => markDrop(null));
addEventListener("dragover", (event) => {
  event.preventDefault();
  markDrop(dropZone(event));
});
addEventListener("drop", (event) => {
  event.preventDefault();
  markDrop(null);
  if (dropZone(event)) upload(dropZone(event).dataset.drop, [...event.dataTransfer.files]);
});

async function begin() {
  showAddress();
  inTurn(() => drawFigures(document));
  const caughtUp = inTurn(catchUp);
  document.dispatchEvent(new Event("shown"));
  watchTask(false);
  await caughtUp;
  markReady();
}
