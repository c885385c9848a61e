// Draws every `{% chart %}`, on load and after htmx swaps. Plotly is large, so only a page with a chart fetches it.
// A drawn chart has `data-drawn`, and sends a `chart:drawn` event.

const CONFIG = { displayModeBar: false, showSendToCloud: false, showTips: false };
// Plotly adds no style element where it finds these ids. The rules that it needs are in components.css.
const STYLE_IDS = ["plotly.js-style-global", "9f215cf04c5486422605d13261cb87401f4e7763b6296af81e98efbc0130da53"];

const plots = new Map();
const figures = new WeakMap();
let loading;

function loadPlotly(address) {
  loading ??= new Promise((resolve, reject) => {
    for (const id of STYLE_IDS) {
      document.head.append(Object.assign(document.createElement("meta"), { id, className: "no-inline-styles" }));
    }
    document.head.append(Object.assign(document.createElement("script"), { src: address, onload: resolve, onerror: reject }));
  });
  return Promise.all([loading, document.fonts.load("12px Inter")]);
}

// A chart that was swapped for one with the same id keeps its drawing, which Plotly updates without a blink.
function plotFor(chart) {
  if (!plots.has(chart.id)) plots.set(chart.id, document.createElement("div"));
  const plot = plots.get(chart.id);
  if (plot.parentNode !== chart) chart.replaceChildren(plot);
  return plot;
}

async function draw(plot, figure, width) {
  if (figures.get(plot) === figure && plot.layout.width === width) return plot;
  figures.set(plot, figure);
  const { data, layout } = JSON.parse(figure);
  return Plotly.react(plot, data, { ...layout, width }, CONFIG);
}

export async function drawCharts() {
  for (const chart of document.querySelectorAll(".chart[data-figure]")) {
    // Another call may have taken this chart while this one waited for Plotly.
    if (!chart.offsetWidth || !chart.dataset.figure) continue;
    const { figure } = chart.dataset;
    delete chart.dataset.figure;
    if (!plots.has(chart.id)) await loadPlotly(chart.dataset.plotly);
    if (!chart.isConnected) continue;
    draw(plotFor(chart), figure, chart.clientWidth).then((plot) => {
      chart.dataset.drawn = "";
      chart.dispatchEvent(new CustomEvent("chart:drawn", { bubbles: true, detail: plot }));
    });
  }
}

function fitCharts() {
  for (const plot of plots.values()) {
    const width = plot.parentNode?.clientWidth;
    if (width && width !== plot.layout?.width) Plotly.relayout(plot, { width });
  }
}

drawCharts();
document.addEventListener("htmx:afterSettle", drawCharts);
document.addEventListener("toggle", drawCharts, true);
window.addEventListener("resize", fitCharts);
matchMedia("print").addEventListener("change", fitCharts);
