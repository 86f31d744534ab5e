// Shows one part of the page at a time. The address says which, so every view has a link.
"use strict";

const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const parts = all(".part");
const picker = document.querySelector(".picker select");
let current = parts[0];

function go(id) {
  history.pushState(null, "", "#" + id);
  follow();
}

function follow() {
  const id = location.hash.slice(1).replaceAll("%28", "(").replaceAll("%29", ")");
  const target = document.getElementById(id) ?? parts[0];
  const moved = target.closest(".part") !== current;
  show(target.closest(".part"));
  if (picker) pick(target.matches(".instance") ? id : picker.value);
  if (target.matches("details")) {
    target.open = true;
    target.scrollIntoView();
  } else if (moved || target === current) {
    // Keep the buttons under the pointer, unless the top of the part would be out of sight.
    const introduction = current.parentNode.querySelector(".introduction");
    scrollBy(0, Math.min(0, introduction.getBoundingClientRect().bottom));
  } else {
    picker?.parentNode.scrollIntoView({ block: "nearest" });
  }
}

function show(part) {
  current = part;
  const derivation = part.parentNode;
  for (const each of all(".part, .derivation")) {
    each.classList.toggle("away", each !== part && each !== derivation);
  }
  for (const link of all("nav a, header a")) {
    const linked = document.getElementById(link.hash.slice(1));
    link.ariaCurrent = String(link.closest("nav") ? linked === part : derivation.contains(linked));
  }
  derivation.querySelector(".previous").disabled = part === parts[0];
  derivation.querySelector(".next").disabled = part === parts.at(-1);
  const link = derivation.querySelector("nav [aria-current=true]");
  link.closest("ol").scrollLeft = link.offsetLeft - link.closest("ol").clientWidth / 2;
}

function pick(id) {
  picker.value = id;
  for (const card of all(".instance")) card.classList.toggle("unpicked", card.id !== id);
  for (const link of all(".picker tbody a")) {
    link.closest("tr").ariaCurrent = String(link.hash === "#" + id);
  }
}

function step(by) {
  const part = parts[parts.indexOf(current) + by];
  if (part) go(part.id);
}

function unfold(button) {
  const open = button.textContent === "Unfold all";
  for (const each of all("details", button.closest(".kernel"))) each.open = open;
  button.textContent = open ? "Fold all" : "Unfold all";
}

const isModified = (event) => event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;

addEventListener("click", (event) => {
  const { target } = event;
  const link = target.closest("a") ?? target.closest("tbody tr")?.querySelector("a");
  if (target.closest(".previous")) step(-1);
  else if (target.closest(".next")) step(1);
  else if (target.closest(".unfold")) unfold(target);
  else if (link && !isModified(event)) {
    event.preventDefault();
    go(link.hash.slice(1));
  }
});

addEventListener("keydown", (event) => {
  const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!by || isModified(event)) return;
  event.preventDefault();
  step(by);
});

picker?.addEventListener("change", () => go(picker.value));
addEventListener("hashchange", follow);
document.documentElement.classList.add("stepping");
follow();
