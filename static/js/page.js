// What every page does: menus close, risky buttons ask first, and a failed request says so.

const notices = document.getElementById("notices");

export function showNotice(text) {
  const notice = Object.assign(document.createElement("p"), { className: "notice error", textContent: text });
  notice.setAttribute("role", "alert");
  notices.replaceChildren(notice);
}

function closeMenus(except) {
  for (const menu of document.querySelectorAll("details.menu[open]")) menu.open = menu.contains(except);
}

document.addEventListener("click", (event) => {
  closeMenus(event.target);
  if (notices.contains(event.target)) notices.replaceChildren();
  const control = event.target.closest("[data-confirm], [data-back], [data-print]");
  if (!control) return;
  if ("confirm" in control.dataset && !confirm(control.dataset.confirm)) event.preventDefault();
  if ("print" in control.dataset) print();
  if ("back" in control.dataset && history.length > 1) {
    event.preventDefault();
    history.back();
  }
});

document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  closeMenus(null);
  notices.replaceChildren();
});

for (const failure of ["htmx:sendError", "htmx:responseError"]) {
  document.addEventListener(failure, () => showNotice(document.body.dataset.unreachable));
}
