// A cycle's long tables: find a line, see which boxes were changed, and send only those.

function isChanged(box) {
  return box.value !== box.dataset.expected;
}

for (const search of document.querySelectorAll("[data-search]")) {
  const rows = search.closest("[data-searched]").querySelectorAll("tbody tr");
  search.addEventListener("input", () => {
    const wanted = search.value.trim().toLowerCase();
    for (const row of rows) row.hidden = !row.textContent.toLowerCase().includes(wanted);
  });
}

for (const form of document.querySelectorAll("form[data-actuals]")) {
  const boxes = [...form.querySelectorAll("[data-expected]")];
  const mark = (box) => box.classList.toggle("changed", isChanged(box));
  boxes.forEach(mark);
  form.addEventListener("input", ({ target }) => boxes.includes(target) && mark(target));
  // A large cycle has more boxes than the server accepts fields.
  form.addEventListener("formdata", ({ formData }) => {
    for (const box of boxes) if (!isChanged(box)) formData.delete(box.name);
  });
  // Enter moves on, as in a spreadsheet. Otherwise one key too many would close a cycle.
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches("input")) return;
    event.preventDefault();
    const sameType = (box) => box.type === event.target.type || !boxes.includes(event.target);
    boxes.slice(boxes.indexOf(event.target) + 1).find((box) => box.offsetParent && sameType(box))?.focus();
  });
}
