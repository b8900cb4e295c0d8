// Panning and zooming. The board is an ordinary scrolling box, so keys and touch work natively.

import { byId } from "./dom.js";
import { showOverview } from "./overview.js";

// Names are 12 px high at a scale of 1.
const LEGIBLE = 0.8;
const SMALLEST_FIT = 0.7;
const SMALLEST_WITH_NAMES = 0.45;
const LARGEST_SYMBOLS = 1.4;
const LARGEST_FIT = 1.6;
const LARGEST = 4;
const ZOOM_STEP = 1.25;
const SCROLL_BAR = 16;
const DRAG_PIXELS = 5;

const board = byId("board");
let masts, symbols, shown;
let scale = 1;
let zoomed = false;

const wholeOf = ({ width, height }) => Math.min(board.offsetWidth / width, board.offsetHeight / height);

// What is left of the board when the desk has grown as far as it may.
function sureHeight() {
  const card = byId("inspector");
  const growth = card?.offsetHeight ? parseFloat(getComputedStyle(card).maxHeight) - card.offsetHeight : 0;
  return board.offsetHeight - Math.ceil(growth);
}

function show(drawing, wanted) {
  if (drawing !== shown) {
    const focused = board.contains(document.activeElement) && document.activeElement.dataset.mark;
    board.replaceChildren((shown = drawing).svg);
    shown.thingAt(focused)?.focus({ preventScroll: true });
    byId("masts").ariaPressed = shown === masts;
  }
  scale = Math.min(Math.max(wanted, Math.min(wholeOf(shown), SMALLEST_WITH_NAMES)), LARGEST);
  const [width, height] = [shown.width, shown.height].map((length) => Math.floor(length * scale));
  shown.svg.setAttribute("width", width);
  shown.svg.setAttribute("height", height);
  // It stays where it is when the desk grows, so that the next click finds its mark.
  shown.svg.style.marginTop = `${Math.max(Math.min(sureHeight() - height, (board.offsetHeight - height) / 2), 0)}px`;
  shown.svg.classList.toggle("nameless", scale < SMALLEST_WITH_NAMES);
  showOverview(shown);
}

export function setDrawings(withMasts, compact) {
  const [hadMasts, { scrollLeft, scrollTop }] = [shown === masts, board];
  [masts, symbols] = [withMasts, compact];
  if (zoomed) show(hadMasts ? masts : symbols, scale);
  else fit();
  board.scrollTo(scrollLeft, scrollTop);
}

export const shownDrawing = () => shown;

// As much as can be seen with the names still readable. The overview has the rest.
function fit() {
  zoomed = false;
  const scaleOf = (drawing) => Math.min(wholeOf(drawing), Math.max(sureHeight() / drawing.height, 1));
  if (Math.min(wholeOf(masts), sureHeight() / masts.height) >= LEGIBLE) {
    show(masts, Math.min(wholeOf(masts), sureHeight() / masts.height, LARGEST_FIT));
  } else if (wholeOf(symbols) >= SMALLEST_FIT) show(symbols, Math.min(scaleOf(symbols), LARGEST_SYMBOLS));
  else show(symbols, Math.min(Math.max((sureHeight() - SCROLL_BAR) / symbols.height, LEGIBLE), 1));
}

function middleOf(element) {
  const { left, top, width, height } = element.getBoundingClientRect();
  return [left + width / 2, top + height / 2];
}

// What is under the pointer stays there. Between two drawings, the nearest thing does.
function change(drawing, wanted, [x, y] = middleOf(board)) {
  const before = shown.svg.getBoundingClientRect();
  const [across, down] = [(x - before.left) / scale, (y - before.top) / scale];
  const placeOf = (thing) => thing.transform.baseVal[0].matrix;
  let target = { e: across, f: down };
  if (drawing !== shown) {
    const distance = (thing) => Math.hypot(placeOf(thing).e - across, placeOf(thing).f - down);
    const things = [...shown.svg.querySelectorAll(".thing[data-track]")];
    const nearest = things.reduce((one, other) => (distance(other) < distance(one) ? other : one));
    target = placeOf(drawing.thingAt(nearest.dataset.mark));
    [x, y] = [before.left + placeOf(nearest).e * scale, before.top + placeOf(nearest).f * scale];
  }
  zoomed = true;
  show(drawing, wanted);
  const after = shown.svg.getBoundingClientRect();
  board.scrollBy(after.left + target.e * scale - x, after.top + target.f * scale - y);
}

function zoom(factor, ...pointer) {
  const [wanted, at] = [scale * factor, pointer.length ? pointer : undefined];
  if (shown === symbols && factor > 1 && wanted > LARGEST_SYMBOLS) change(masts, 1, at);
  else if (shown === masts && factor < 1 && wanted < LEGIBLE) change(symbols, 1.1, at);
  else change(shown, wanted, at);
}

function swapDrawings() {
  const other = shown === masts ? symbols : masts;
  change(other, Math.min(Math.max(wholeOf(other), LEGIBLE), LARGEST_SYMBOLS));
}

export function reveal(element) {
  const frame = board.getBoundingClientRect();
  const box = element.getBoundingClientRect();
  board.scrollLeft += box.left + box.width / 2 - frame.left - frame.width / 2;
  if (box.top < frame.top || box.bottom > frame.bottom) board.scrollTop += box.top - frame.top - 20;
}

// The editor has no drawing while its plan cannot be read.
byId("zoom-in").onclick = () => shown && zoom(ZOOM_STEP);
byId("zoom-out").onclick = () => shown && zoom(1 / ZOOM_STEP);
byId("fit").onclick = () => shown && fit();
byId("masts").onclick = () => shown && swapDrawings();
export const VIEW_KEYS = { "+": "zoom-in", "=": "zoom-in", "-": "zoom-out", 0: "fit", m: "masts" };

// The desk comes and goes with each click. The drawing gives way to it, but does not spring back.
let windowSize;
new ResizeObserver(() => {
  if (!shown || !board.offsetWidth) return;
  const size = `${board.offsetWidth} ${innerHeight} ${document.body.className}`;
  const cutOff = board.scrollHeight > board.clientHeight;
  if (!zoomed && (size !== windowSize || (cutOff && wholeOf(symbols) >= SMALLEST_FIT))) fit();
  else if (cutOff) show(shown, scale);
  else showOverview(shown);
  windowSize = size;
}).observe(board, { box: "border-box" });

board.addEventListener(
  "wheel",
  (event) => {
    if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) return;
    event.preventDefault();
    zoom(Math.exp(-Math.max(-100, Math.min(event.deltaY, 100)) / 500), event.clientX, event.clientY);
  },
  { passive: false },
);

let dragged = 0;
board.addEventListener("pointerdown", () => (dragged = 0));
board.addEventListener("pointermove", (event) => {
  if (event.pointerType !== "mouse" || event.buttons !== 1) return;
  dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
  if (dragged > DRAG_PIXELS) board.scrollBy(-event.movementX, -event.movementY);
});
board.addEventListener("click", (event) => dragged > DRAG_PIXELS && event.stopImmediatePropagation());

let spread = null;
board.addEventListener("touchend", () => (spread = null));
board.addEventListener(
  "touchmove",
  (event) => {
    if (event.touches.length !== 2) return;
    if (event.cancelable) event.preventDefault();
    const [one, other] = event.touches;
    const now = Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY);
    if (spread) zoom(now / spread, (one.clientX + other.clientX) / 2, (one.clientY + other.clientY) / 2);
    spread = now;
  },
  { passive: false },
);
