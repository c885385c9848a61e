// The cycles ahead answer to the arrow keys, and a point on the trade-off chart presses its plan's button.

const ARROWS = { ArrowLeft: "previousElementSibling", ArrowRight: "nextElementSibling" };
let plot;

document.addEventListener("keydown", (event) => {
  if (!ARROWS[event.key] || !event.target.matches(".cycle-column")) return;
  event.preventDefault();
  event.target[ARROWS[event.key]]?.focus();
});

document.addEventListener("chart:drawn", ({ target, detail }) => {
  if (target.id !== "trade-off" || plot === detail) return;
  (plot = detail).on("plotly_click", ({ points }) => document.getElementById(`take-${points[0].customdata}`)?.click());
});
