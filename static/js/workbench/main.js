// The workbench: forms marked `data-edit` change the scenario without a page load.

import "./ticks.js";
import "./ahead.js";
import "./heats.js";
import { closeSheet } from "./panes.js";
import { edit, state } from "./server.js";
import "./weights.js";

const method = document.getElementById("method");

document.addEventListener("submit", async (event) => {
  const { target: form, submitter } = event;
  if (!form.matches("[data-edit]") || submitter?.matches("[data-leaves]")) return;
  event.preventDefault();
  form.querySelector("details[open]")?.removeAttribute("open");
  const address = submitter?.getAttribute("formaction") ?? form.getAttribute("action");
  const made = await edit(address, new FormData(form, submitter));
  if (made && form.matches("[data-closes]")) closeSheet();
  // The planner has now been told of the other edit, so sending the form again is a decision.
  else if (form.elements.version) form.elements.version.value = state().version;
});

document.addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.target.matches("input:is([type=text], [type=search], [type=number])")) return;
  const name = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
  if (!name) return;
  event.preventDefault();
  document.getElementById(name)?.click();
});

function showOptions() {
  for (const options of method.querySelectorAll("[data-method]")) {
    options.hidden = options.disabled = options.dataset.method !== method.elements.namedItem("method").value;
  }
}

if (method) {
  method.addEventListener("change", showOptions);
  showOptions();
}
