// A control lies over each bar and each day of the Gantt, so that a heat can be focused, opened, dragged and dropped on.

import { moveSheet } from "./panes.js";
import { edit } from "./server.js";

const ARROWS = { ArrowLeft: -1, ArrowRight: 1 };
const DAY_ARROWS = { ArrowUp: -1, ArrowDown: 1 };

const controls = () => [...document.querySelectorAll("#heats .heat")];
const days = () => [...document.querySelectorAll("#heats .day")];
const addresses = () => document.getElementById("heats")?.dataset ?? {};
const heatAt = (furnace, number) => controls().find(({ dataset }) => dataset.furnace === furnace && Number(dataset.number) === number);
let plot;
let dragged;

function layControls() {
  const origin = document.getElementById("heats")?.getBoundingClientRect();
  const lay = (control, drawn) => {
    const { x, y, width, height } = drawn?.getBoundingClientRect() ?? origin;
    Object.assign(control.style, { left: `${x - origin.x}px`, top: `${y - origin.y}px`, width: `${width}px`, height: `${height}px` });
  };
  const bars = plot.querySelectorAll(".barlayer .point > path");
  controls().forEach((control, index) => lay(control, bars[index]));
  days().forEach((day, index) => lay(day, plot.querySelector(`.shapelayer path[data-index="${index}"]`)));
}

function hover({ target, type }) {
  if (!plot?.isConnected || !target.matches?.("#heats .heat")) return;
  const arriving = type === "pointerover" || (type === "focusin" && target.matches(":focus-visible"));
  Plotly.Fx.unhover(plot);
  if (arriving) showLabel(target);
}

// Plotly would put the label over the bars of the same row, which the planner may be about to drag along.
function showLabel(heat) {
  const layer = plot.querySelector(".hoverlayer");
  layer.style.translate = "";
  Plotly.Fx.hover(plot, [{ curveNumber: 0, pointNumber: controls().indexOf(heat) }]);
  const [label, bar, chart] = [layer, heat, plot].map((element) => element.getBoundingClientRect());
  const left = Math.max(chart.left, Math.min(bar.left, chart.right - label.width));
  layer.style.translate = `${left - label.left}px ${bar.bottom + 4 - label.top}px`;
}

async function reorder(heat, place) {
  const { furnace, sheet } = heat.dataset;
  const focused = document.activeElement === heat;
  if (!heatAt(furnace, place) || !(await edit(addresses().reorder, { heat: heat.dataset.heat, place }))) return;
  moveSheet(sheet, heatAt(furnace, place).dataset.sheet);
  if (focused) heatAt(furnace, place).focus();
}

// The heat may get another number, so it is found again by what it pours.
async function moveToDay(heat, day) {
  const { furnace, contents, sheet } = heat.dataset;
  const focused = document.activeElement === heat;
  if (!day || day === heat.dataset.day || !(await edit(addresses().move, { heat: heat.dataset.heat, day }))) return;
  const moved = controls().find(({ dataset }) => dataset.furnace === furnace && dataset.contents === contents && "held" in dataset && dataset.day === day);
  if (!moved) return;
  moveSheet(sheet, moved.dataset.sheet);
  if (focused) moved.focus();
}

function dayBeside(heat, step) {
  const dates = days().map(({ dataset }) => dataset.day);
  return step > 0 ? dates.find((day) => day > heat.dataset.day) : dates.findLast((day) => day < heat.dataset.day);
}

// Any heat takes a line, so that a wrong one is refused with its rule. A heat stays in its furnace: it takes the place
// of another heat there, and anywhere else it takes the day.
function dropTarget(event) {
  const under = dragged && event.target.closest?.("#heats :is(.heat, .day)");
  if (!under || under === dragged) return null;
  if (dragged.dataset.line) return under.matches(".heat") ? under : null;
  const { furnace, day } = under.dataset;
  if (furnace === dragged.dataset.furnace) return under;
  return days().find(({ dataset }) => dataset.day === day && day !== dragged.dataset.day) ?? null;
}

function endDrag() {
  dragged = null;
  document.body.classList.remove("dragging");
  for (const control of [...controls(), ...days()]) control.classList.remove("unfit", "over");
}

document.addEventListener("chart:drawn", ({ target, detail }) => {
  if (target.id !== "gantt") return;
  if (plot !== detail) (plot = detail).on("plotly_relayout", layControls);
  layControls();
});
for (const type of ["pointerover", "pointerout", "pointerdown", "focusin", "focusout"]) document.addEventListener(type, hover);

document.addEventListener("keydown", (event) => {
  const { target: heat, key, shiftKey } = event;
  if (!(key in ARROWS || (shiftKey && key in DAY_ARROWS)) || !heat.matches("#heats .heat")) return;
  event.preventDefault();
  if (!shiftKey) controls()[controls().indexOf(heat) + ARROWS[key]]?.focus();
  else if (!addresses().reorder) return;
  else if (key in ARROWS) reorder(heat, Number(heat.dataset.number) + ARROWS[key]);
  else moveToDay(heat, dayBeside(heat, DAY_ARROWS[key]));
});

document.addEventListener("click", ({ target }) => {
  const heat = target.dataset.of && controls().find(({ dataset }) => dataset.heat === target.dataset.of);
  if (heat && target.dataset.shift) reorder(heat, Number(heat.dataset.number) + Number(target.dataset.shift));
  else if (heat) moveToDay(heat, document.getElementById("to-day").value);
});

document.addEventListener("dragstart", (event) => {
  dragged = addresses().pour && event.target.closest?.("[draggable=true]");
  if (!dragged) return;
  const { line, alloy, furnace, heat: name } = dragged.dataset;
  event.dataTransfer.setData("text/plain", line ?? name);
  for (const heat of controls()) heat.classList.toggle("unfit", line ? heat.dataset.alloy !== alloy : heat.dataset.furnace !== furnace);
  // Brings the Gantt into view. A browser abandons a drag if the page moves while it starts.
  if (line) setTimeout(() => dragged && document.body.classList.add("dragging"));
});
document.addEventListener("dragover", (event) => {
  const target = dropTarget(event);
  for (const control of [...controls(), ...days()]) control.classList.toggle("over", control === target);
  if (target) event.preventDefault();
});
document.addEventListener("drop", (event) => {
  const target = dropTarget(event);
  if (!target) return;
  event.preventDefault();
  const { line, source = "" } = dragged.dataset;
  if (line) edit(addresses().pour, { key: line, source, heat: target.dataset.heat });
  else if (target.matches(".day")) moveToDay(dragged, target.dataset.day);
  else reorder(dragged, Number(target.dataset.number));
  endDrag();
});
document.addEventListener("dragend", endDrag);
