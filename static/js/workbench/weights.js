// The sliders. They are never replaced, so a drag or the keyboard's focus outlives any re-plan.

import { edit } from "./server.js";

const KEY_PAUSE_MS = 250;

const form = document.getElementById("weights");
const sliders = [...form.querySelectorAll("input[type=range]")];
const decimal = new Intl.NumberFormat(document.documentElement.lang, { minimumFractionDigits: 1 });
// Moved here and not yet sent; and sent, but not yet answered.
const moved = new Set();
const sent = new Set();
let timer;
let byKeyboard = false;

function label(slider) {
  form.querySelector(`output[for="${slider.id}"]`).textContent = `× ${decimal.format(slider.value)}`;
}

function follow() {
  for (const slider of sliders) {
    if (moved.has(slider) || sent.has(slider)) continue;
    const weight = Number(document.querySelector(`#state [data-term="${slider.name}"]`).value);
    slider.max = Math.max(slider.max, weight);
    slider.value = weight;
    label(slider);
  }
}

async function send(changed) {
  await edit(form.action, () => {
    for (const slider of changed) {
      moved.delete(slider);
      sent.add(slider);
    }
    return changed.map((slider) => [slider.name, slider.value]);
  });
  for (const slider of changed) sent.delete(slider);
  follow();
}

form.addEventListener("keydown", () => (byKeyboard = true));
form.addEventListener("pointerdown", () => (byKeyboard = false));
form.addEventListener("input", ({ target }) => {
  moved.add(target);
  label(target);
});
// Each press of an arrow key is a change, and a run of them should be one step to undo.
form.addEventListener("change", ({ target }) => {
  moved.add(target);
  clearTimeout(timer);
  timer = setTimeout(() => send([...moved]), byKeyboard ? KEY_PAUSE_MS : 0);
});
document.getElementById("reset-weights")?.addEventListener("click", () => {
  for (const slider of sliders) {
    slider.value = 1;
    moved.add(slider);
    label(slider);
  }
  send(sliders);
});
document.addEventListener("workbench:shown", follow);
follow();
