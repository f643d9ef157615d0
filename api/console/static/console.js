// Conveniences only: every page works without this script.
"use strict";

const POLL_MS = 1000;

async function fetchPage(address, options) {
  const response = await fetch(address, options);
  return new DOMParser().parseFromString(await response.text(), "text/html");
}

// Fills a placeholder with the part of another page, or leaves its link to that page.
async function load(place) {
  const address = place.dataset.load;
  if (!address) return;
  delete place.dataset.load;
  const part = (await fetchPage(address).catch(() => null))?.querySelector("[data-part]");
  if (part) place.replaceChildren(part);
}

// Follows work in the background, and shows its outcome once it has one.
async function poll(place) {
  const page = await fetchPage(place.dataset.poll).catch(() => null);
  const now = page?.querySelector("[data-poll]");
  if (page && !now) return location.replace(place.dataset.poll);
  if (now) place.replaceChildren(...now.childNodes);
  setTimeout(poll, POLL_MS, place);
}

function acceptDrops(zone) {
  zone.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    const input = zone.querySelector("input");
    const { files } = event.dataTransfer;
    if (files.length > 1) {
      input.value = "";
      input.setCustomValidity("Drop one file at a time.");
      input.reportValidity();
      input.setCustomValidity("");
    } else if (files.length) {
      input.files = files;
    }
  });
}

function offerUnits(mapping) {
  const select = mapping.querySelector("select");
  const offer = () => mapping.querySelector("[name=unit]").setAttribute("list", select.selectedOptions[0].dataset.units ?? "units");
  select.addEventListener("change", offer);
  offer();
}

for (const place of document.querySelectorAll("[data-load]")) {
  const fold = place.closest("details");
  if (fold) fold.addEventListener("toggle", () => load(place));
  else load(place);
}
document.querySelectorAll("[data-poll]").forEach((place) => setTimeout(poll, POLL_MS, place));
document.querySelectorAll(".drop").forEach(acceptDrops);
document.querySelectorAll(".mapping").forEach(offerUnits);

// Fetches a form as it should look after a choice or a new row, and keeps what was typed meanwhile.
let latestRedraw = 0;
async function redraw(form, name, value) {
  const sent = new FormData(form);
  for (const input of form.querySelectorAll("[type=file]")) sent.delete(input.name);
  sent.set(name, value);
  const turn = ++latestRedraw;
  form.setAttribute("aria-busy", "true");
  const page = await fetchPage(location.href, { method: "POST", body: sent }).catch(() => null);
  if (turn !== latestRedraw) return;
  const fresh = page?.querySelector("[data-redraws]");
  if (fresh) {
    const focused = document.activeElement?.id;
    for (const old of name === "_remove" ? [] : form.querySelectorAll(":is(input, select, textarea)[id]")) {
      const twin = page.getElementById(old.id);
      if (old.type === "file") twin?.replaceWith(old);
      else if (twin && old.type === "checkbox") twin.checked = old.checked;
      else if (twin && old.value !== sent.get(old.name)) twin.value = old.value;
    }
    for (const fold of form.querySelectorAll("details[open]")) page.getElementById(fold.id)?.setAttribute("open", "");
    form.replaceChildren(...fresh.childNodes);
    useScript(form);
    const newRow = name === "_add" && document.getElementById(value)?.querySelector(":scope > .entry:last-of-type :is(input, select)");
    (newRow || document.getElementById(focused))?.focus({ preventScroll: !newRow });
  }
  form.removeAttribute("aria-busy");
  if (!fresh) form.querySelector("[name=_refresh]")?.removeAttribute("hidden");
}

function useScript(form) {
  form.querySelector("[name=_refresh]")?.setAttribute("hidden", "");
  for (const button of form.querySelectorAll("[data-tick-all]")) button.hidden = false;
}

function followChoices(form) {
  useScript(form);
  form.addEventListener("change", ({ target }) => target.matches("[data-decides]") && redraw(form, "_refresh", "yes"));
  form.addEventListener("submit", (event) => {
    if (!["_add", "_remove"].includes(event.submitter?.name)) return;
    event.preventDefault();
    redraw(form, event.submitter.name, event.submitter.value);
  });
  form.addEventListener("click", ({ target }) => {
    if (!target.matches("[data-tick-all]")) return;
    const boxes = [...target.parentElement.querySelectorAll("[type=checkbox]")];
    const tick = boxes.some((box) => !box.checked);
    for (const box of boxes) box.checked = tick;
  });
}

document.querySelectorAll("[data-redraws]").forEach(followChoices);
document.querySelectorAll(".secret").forEach((input) => input.addEventListener("focus", () => input.select()));
