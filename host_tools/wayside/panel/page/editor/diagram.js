// The diagram as something to point at. A place is [track, entry]; -1 is before the first entry.

import { byId, makeSvg } from "/dom.js";
import { readDrawing } from "/drawings.js";
import { ARROWS, neighbour } from "/neighbours.js";
import { reveal, setDrawings } from "/view.js";
import { state } from "./server.js";

const board = byId("board");
let drawings = [];

export const trackOf = ([name]) => state.plan.railroad?.tracks.find((track) => track.name === name);
export const entryAt = (place) => trackOf(place)?.entries[place[1]];
const placeOf = ({ dataset }) => [dataset.track, Number(dataset.index)];
const everything = (selector) => drawings.flatMap(({ svg }) => [...svg.querySelectorAll(selector)]);

// What was pointed at: an open "end", a "thing", or the "rail" that follows a thing.
function spotOf(element) {
  const kind = element.matches(".open-end") ? "end" : element.matches(".piece") ? "rail" : "thing";
  const place = placeOf(element);
  return { kind: kind === "thing" && entryAt(place).word === "circuit" ? "rail" : kind, place };
}

export function draw() {
  drawings = state.plan.railroad.diagrams.map(readDrawing);
  setDrawings(...drawings);
}

function shows(element, spot) {
  if (!spot || String(placeOf(element)) !== String(spot.place)) return false;
  if (element.matches(".open-end") || spot.kind === "end") return element.matches(".open-end") && spot.kind === "end";
  return spot.kind === spotOf(element).kind;
}

export function light(className, spot) {
  for (const element of everything("[data-track]")) element.classList.toggle(className, shows(element, spot));
}

export function focusOn(spot) {
  const things = [...board.querySelectorAll(".thing[data-track]")];
  const near = things.filter((thing) => spot && String(placeOf(thing)) === String(spot.place));
  (near.find((thing) => shows(thing, spot)) ?? near[0] ?? things[0])?.focus({ preventScroll: true });
}

export function bringIntoView(spot) {
  const thing = [...board.querySelectorAll(".thing[data-track]")].find((each) => shows(each, spot));
  if (thing) reveal(thing);
}

export function flag(remarks) {
  everything(".flag").forEach((old) => old.remove());
  if (!state.plan.railroad) return;
  for (const thing of everything(".thing[data-track]:not(.open-end)")) {
    const here = remarks.filter(({ names }) => names.includes(entryAt(placeOf(thing)).name));
    thing.ariaDescription = here.map(({ title, text }) => `${title}: ${text}`).join(" ") || null;
    if (!here.length) continue;
    const { x, y, width } = thing.querySelector(".halo");
    const transform = `translate(${x.baseVal.value + width.baseVal.value / 2} ${y.baseVal.value - 5})`;
    const sign = makeSvg("path", { d: "M0 -11L9.5 6H-9.5Z" });
    thing.append(makeSvg("g", { class: `flag ${here[0].kind}`, transform }, sign, makeSvg("text", { y: 4 }, "!")));
  }
}

export function listen(choose) {
  function pointAt(target) {
    const element = target.closest("[data-track], .location");
    if (!state.plan.railroad) return;
    if (!element) choose(null);
    else if (element.matches(".location")) choose({ kind: "location", name: element.querySelector(".name").textContent });
    else choose(spotOf(element));
  }
  board.addEventListener("click", ({ target }) => pointAt(target));
  board.addEventListener("keydown", (event) => {
    if (!event.target.matches(".thing") || event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key === "Enter" || event.key === " ") pointAt(event.target);
    else if (event.key in ARROWS) neighbour(event.target, ARROWS[event.key])?.focus();
    else return;
    event.preventDefault();
  });
}
