// The table under the plan, and the sheet of details that slides over it. Both are read again when the plan changes.

import { drawCharts } from "../charts.js";
import { ask, keepingFocus, parse, state } from "./server.js";

const WAIT_MS = 300;
const TYPING_MS = 200;

class Pane {
  constructor(id) {
    this.element = document.getElementById(id);
    this.turn = 0;
  }

  async load(address = this.address, asking = false) {
    const turn = this.stop();
    this.address = address;
    const html = await (await ask(address, asking ? new URLSearchParams() : undefined))?.text();
    if (turn !== this.turn || html === undefined) return false;
    if (html !== this.html) this.fill((this.html = html));
    const waiting = this.element.querySelector("[data-waiting]");
    if (waiting) this.timer = setTimeout(() => this.load(address, waiting.dataset.waiting === "ask"), WAIT_MS);
    return true;
  }

  fill(html) {
    const content = parse(html);
    const typing = this.element.querySelector("[data-keep]:focus");
    keepingFocus(() => {
      if (typing) content.getElementById(typing.id)?.replaceWith(typing);
      this.element.replaceChildren(content);
    });
    drawCharts();
  }

  stop() {
    clearTimeout(this.timer);
    return ++this.turn;
  }
}

const panel = new Pane("panel");
const sheet = new Pane("sheet-content");
const frame = document.getElementById("sheet");
let opener;
let chosenChart = {};
let typingTimer;

async function openSheet(address, from) {
  sheet.html = null;
  if (!(await sheet.load(address))) return;
  if (!frame.contains(from) && from.isConnected) opener = from;
  frame.hidden = false;
  suggestNames();
  // Stepping from cycle to cycle keeps the focus on its button.
  if (from.id && frame.contains(document.activeElement) && document.activeElement.id === from.id) return;
  (frame.querySelector(".field :is(input, select)") ?? frame).focus({ preventScroll: true });
}

export function moveSheet(from, to) {
  if (!frame.hidden && sheet.address === from) sheet.load(to);
}

export function closeSheet() {
  if (frame.hidden) return;
  sheet.stop();
  frame.hidden = true;
  (document.getElementById(opener?.id) ?? opener)?.focus({ preventScroll: true });
}

function suggestNames() {
  frame.querySelector("input[list]")?.setAttribute("list", `names-${frame.querySelector("[name=target]").value}`);
}

function press(button) {
  for (const other of button.parentNode.children) {
    other.setAttribute("aria-pressed", other === button);
    if (other.dataset.pane) document.getElementById(other.dataset.pane).hidden = other !== button;
  }
  if (button.dataset.panel) return panel.load(button.dataset.panel);
  chosenChart = { id: button.id, run: state().run };
  return drawCharts();
}

function openTable(tab) {
  closeSheet();
  press(tab);
  tab.focus();
  tab.closest("section").scrollIntoView({ block: "nearest" });
}

function filter(form) {
  panel.load(`${form.getAttribute("action")}?${new URLSearchParams(new FormData(form))}`);
}

document.addEventListener("click", (event) => {
  const control = event.target.closest("button, a");
  if (!control) return;
  if (control.dataset.sheet) {
    event.preventDefault();
    control.closest("details")?.removeAttribute("open");
    openSheet(control.dataset.sheet, control);
  } else if (control.matches("#panel a:not([data-leaves])")) {
    event.preventDefault();
    panel.load(panel.address.split("?")[0] + control.search);
  } else if (control.matches(".switch > button")) press(control);
  else if (control.dataset.opens) openTable(document.getElementById(control.dataset.opens));
  else if (control.matches("[data-ask]")) sheet.load(sheet.address, true);
  else if (control.matches("#sheet > .close")) closeSheet();
});

panel.element.addEventListener("input", ({ target }) => {
  const form = target.closest("[data-filter]");
  clearTimeout(typingTimer);
  if (form) typingTimer = setTimeout(() => filter(target.form ?? form), target.type === "search" ? TYPING_MS : 0);
});
panel.element.addEventListener("submit", (event) => event.target.matches("[data-filter]") && event.preventDefault());
frame.addEventListener("change", suggestNames);
document.addEventListener("keydown", (event) => event.key === "Escape" && closeSheet());
document.addEventListener("workbench:shown", () => {
  const button = chosenChart.run === state().run && document.getElementById(chosenChart.id);
  if (button) press(button);
});
document.addEventListener("workbench:changed", () => {
  panel.load();
  if (!frame.hidden && frame.querySelector("[data-live]")) sheet.load();
});

press(document.querySelector("[data-panel]"));
