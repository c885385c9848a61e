// A control lies over each bar of the Gantt, so that a heat can be focused, opened, dragged and dropped on.

import { moveSheet } from "./panes.js";
import { edit } from "./server.js";

const ARROWS = { ArrowLeft: -1, ArrowRight: 1 };

const controls = () => [...document.querySelectorAll("#heats .heat")];
const addresses = () => document.getElementById("heats")?.dataset ?? {};
const heatAt = (furnace, number) => controls().find(({ dataset }) => dataset.furnace === furnace && Number(dataset.number) === number);
let plot;
let dragged;

function layControls() {
  const origin = document.getElementById("heats")?.getBoundingClientRect();
  const bars = plot.querySelectorAll(".barlayer .point > path");
  controls().forEach((control, index) => {
    const { x, y, width, height } = bars[index]?.getBoundingClientRect() ?? origin;
    Object.assign(control.style, { left: `${x - origin.x}px`, top: `${y - origin.y}px`, width: `${width}px`, height: `${height}px` });
  });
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

// Any heat takes a line, so that a wrong one is refused with its rule. A heat moves only within its furnace.
function dropTarget(event) {
  const heat = dragged && event.target.closest?.("#heats .heat");
  return heat && heat !== dragged && (dragged.dataset.line || dragged.dataset.furnace === heat.dataset.furnace) ? heat : null;
}

function endDrag() {
  dragged = null;
  document.body.classList.remove("dragging");
  for (const heat of controls()) heat.classList.remove("unfit", "over");
}

document.addEventListener("chart:drawn", ({ target, detail }) => {
  if (target.id !== "gantt") return;
  if (plot !== detail) (plot = detail).on("plotly_relayout", layControls);
  layControls();
});
for (const type of ["pointerover", "pointerout", "pointerdown", "focusin", "focusout"]) document.addEventListener(type, hover);

document.addEventListener("keydown", (event) => {
  const step = ARROWS[event.key];
  if (!step || !event.target.matches("#heats .heat")) return;
  event.preventDefault();
  if (!event.shiftKey) controls()[controls().indexOf(event.target) + step]?.focus();
  else if (addresses().reorder) reorder(event.target, Number(event.target.dataset.number) + step);
});

document.addEventListener("click", ({ target }) => {
  const heat = target.dataset.shift && controls().find(({ dataset }) => dataset.heat === target.dataset.of);
  if (heat) reorder(heat, Number(heat.dataset.number) + Number(target.dataset.shift));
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
  for (const heat of controls()) heat.classList.toggle("over", heat === target);
  if (target) event.preventDefault();
});
document.addEventListener("drop", (event) => {
  const target = dropTarget(event);
  if (!target) return;
  event.preventDefault();
  const { line, source = "" } = dragged.dataset;
  if (line) edit(addresses().pour, { key: line, source, heat: target.dataset.heat });
  else reorder(dragged, Number(target.dataset.number));
  endDrag();
});
document.addEventListener("dragend", endDrag);
