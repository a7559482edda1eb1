// Brings a section up to date in place, so that focus, scrolling and half-typed text survive.

const keyOf = (node) => `${node.nodeName} ${node.id || node.dataset?.key || node.classList?.[0] || ""}`;

// For each field, how many of its changes are on their way to the server.
const unanswered = new WeakMap();

function morph(old, fresh) {
  if (unanswered.get(old) > 1) return; // A later answer will have its value.
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
  } else if (old.matches(".figure")) {
    renew(old, fresh);
  } else if (!old.isEqualNode(fresh)) {
    const isBeingTyped = old === document.activeElement && old.value !== old.defaultValue;
    const isUnchanged = old.defaultValue === fresh.defaultValue;
    if (old.matches("details[open]")) fresh.open = true;
    if (old.matches("[data-keeps-order]")) keepOrder(old, fresh);
    for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
    for (const { name, value } of fresh.attributes) {
      if (old.getAttribute(name) !== value) old.setAttribute(name, value);
    }
    morphChildren(old, fresh);
    if (old.matches("select") || (old.matches("input") && !isBeingTyped && !isUnchanged)) resetField(old);
  }
}

function morphChildren(old, fresh) {
  const wanted = new Set([...fresh.childNodes].map(keyOf));
  for (const child of [...old.childNodes]) if (!wanted.has(keyOf(child))) child.remove();
  let cursor = old.firstChild;
  for (const child of [...fresh.childNodes]) {
    // An element is looked for further on too, since something before it may have gone.
    let match = cursor;
    while (match && keyOf(match) !== keyOf(child)) {
      match = child.nodeType === Node.ELEMENT_NODE ? match.nextSibling : null;
    }
    if (!match) {
      old.insertBefore(child, cursor);
      continue;
    }
    while (cursor !== match) cursor = removed(cursor);
    cursor = match.nextSibling;
    morph(match, child);
  }
  while (cursor) cursor = removed(cursor);
}

/** Remove a node, and return the one after it. */
function removed(node) {
  const next = node.nextSibling;
  node.remove();
  return next;
}

/** Rows must not jump away from under the hand that corrects them. */
function keepOrder(old, fresh) {
  const ranks = new Map([...old.children].map((row, rank) => [keyOf(row), rank]));
  const rank = (row) => ranks.get(keyOf(row)) ?? -1;
  fresh.replaceChildren(...[...fresh.children].sort((one, other) => rank(one) - rank(other)));
}

/** Show the value that the server has for a field. */
function resetField(field) {
  if (field.matches("select")) field.value = field.querySelector("[selected]")?.value;
  else if (field.type === "checkbox") field.checked = field.defaultChecked;
  else field.value = field.defaultValue;
}

/** Give a figure its new data. It is drawn later, so that the numbers beside it need not wait. */
function renew(figure, fresh) {
  const [script, text] = [figure.querySelector("script"), fresh.querySelector("script").textContent];
  if (script.textContent === text) return;
  script.textContent = text;
  figure.classList.add("stale");
}

/** Draw the figures that are new or have new data, once the page has shown all else. */
async function redrawFigures() {
  for (const figure of document.querySelectorAll(".figure")) {
    const plot = figure.querySelector(".plot");
    if (plot.data && !figure.matches(".stale")) continue;
    await new Promise((resume) => {
      requestAnimationFrame(() => setTimeout(resume));
      setTimeout(resume, 100); // A hidden tab gets no frames.
    });
    figure.classList.remove("stale");
    const { data, layout } = dataOf(figure);
    const height = plot.style.getPropertyValue("--height");
    const fit = fitted(plot, layout);
    if (height !== plot.style.getPropertyValue("--height")) Plotly.purge(plot);
    await Plotly.react(plot, data, fit, PLOT_CONFIG);
  }
}
