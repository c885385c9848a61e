// Keeps the page in step with its scenario. Requests go one at a time, so an older answer never follows a newer one.

import { drawCharts } from "../charts.js";
import { showNotice } from "../page.js";

const PAUSE_MS = { quick: 80, long: 400, idle: 3000 };

const editForm = document.getElementById("edit");
const markup = new Map([...document.querySelectorAll("[data-region]")].map((region) => [region.id, region.outerHTML]));
let queue = Promise.resolve();
let timer;
let unreachable = false;

export const state = () => document.getElementById("state").dataset;
let { subject } = state();
const announce = (name) => document.dispatchEvent(new CustomEvent(name));

// Resolves to the answer, or to null once the planner has been told why there is none.
export async function ask(address, body, beforeRefusal = () => {}) {
  const headers = { "HX-Request": "true", "X-CSRFToken": editForm.elements.csrfmiddlewaretoken.value };
  const response = await fetch(address, { method: body ? "POST" : "GET", body, headers }).catch(() => null);
  // The login has expired, or the scenario is gone. The page itself says which.
  if (response?.redirected || response?.headers.has("HX-Redirect") || response?.status === 404) location.reload();
  else if (!response?.ok) {
    unreachable = true;
    showNotice(document.body.dataset.unreachable);
  } else if (response.headers.has("HX-Retarget")) {
    const refusal = await response.text();
    await beforeRefusal();
    document.getElementById("notices").innerHTML = refusal;
  } else {
    if (unreachable) clearNotices();
    return response;
  }
  return null;
}

function clearNotices() {
  unreachable = false;
  document.getElementById("notices").replaceChildren();
}

export function parse(html) {
  return Object.assign(document.createElement("template"), { innerHTML: html }).content;
}

// The focus goes to the control's replacement or, if it has none, stays in the same part of the page.
export function keepingFocus(change) {
  const focused = document.activeElement;
  const around = focused.closest('[tabindex="-1"]');
  change();
  if (document.activeElement !== focused) (document.getElementById(focused.id) ?? around)?.focus({ preventScroll: true });
}

function show(html) {
  keepingFocus(() => {
    for (const region of [...parse(html).children]) {
      if (markup.get(region.id) === region.outerHTML) continue;
      markup.set(region.id, region.outerHTML);
      document.getElementById(region.id).replaceWith(region);
    }
  });
  announce("workbench:shown");
  drawCharts();
  // During a quick re-plan the tables wait, so as not to take time from it.
  if (state().subject === subject || state().pace === "quick") return;
  subject = state().subject;
  announce("workbench:changed");
}

function inTurn(task) {
  clearTimeout(timer);
  const done = queue.then(task);
  queue = done.catch(reportError).then(() => {
    clearTimeout(timer);
    timer = setTimeout(poll, PAUSE_MS[unreachable || document.hidden ? "idle" : state().pace]);
  });
  return done;
}

async function catchUp() {
  const response = await ask(`${editForm.dataset.poll}?${new URLSearchParams({ seen: state().state })}`);
  if (response?.status === 204) document.getElementById("progress")?.setAttribute("value", response.headers.get("X-Progress"));
  else if (response) show(await response.text());
}

function poll() {
  inTurn(async () => {
    const { version } = state();
    await catchUp();
    if (state().version !== version) showNotice(state().lastEdit);
  });
}

// Resolves to whether the edit was made. `fields` may be a function, to be read when the edit's turn comes.
export function edit(address, fields = {}) {
  return inTurn(async () => {
    const body = new URLSearchParams(typeof fields === "function" ? fields() : fields);
    if (!body.has("version")) body.set("version", state().version);
    clearNotices();
    // A planner who is told of another's edit may try again at once, so the page must have it by then.
    const response = await ask(address, body, catchUp);
    if (response) show(await response.text());
    return Boolean(response);
  });
}

inTurn(() => {});
