// Panning and zooming. The board is an ordinary scrolling box, so keys and touch work natively.

import { byId } from "./dom.js";

const SMALLEST = 0.1;
const SMALLEST_LEGIBLE = 0.62;
const LARGEST_FIT = 1.6;
const LARGEST = 4;
const SCROLL_BAR = 26;
const DRAG_PIXELS = 5;

const board = byId("board");
let scale = 1;
let mode = "legible"; // Until the user has "zoomed", or asked for the "whole".

const drawing = () => board.firstElementChild;

function resize(wanted) {
  const { width, height } = drawing().viewBox.baseVal;
  scale = Math.min(Math.max(wanted, SMALLEST), LARGEST);
  drawing().setAttribute("width", Math.floor(width * scale));
  drawing().setAttribute("height", Math.floor(height * scale));
  // Many browsers hide their scroll bars, and then nothing else says that there is more.
  byId("more").hidden = board.scrollWidth <= board.clientWidth && board.scrollHeight <= board.clientHeight;
}

export function refit() {
  if (!drawing()) return;
  const { width, height } = drawing().viewBox.baseVal;
  const whole = Math.min(board.offsetWidth / width, board.offsetHeight / height, LARGEST_FIT);
  if (mode === "zoomed") resize(scale);
  else if (mode === "whole" || whole >= SMALLEST_LEGIBLE) resize(whole);
  else resize(Math.max(Math.min(board.offsetHeight / (height + SCROLL_BAR), 1), SMALLEST_LEGIBLE));
}

export function zoom(factor, x, y) {
  const frame = board.getBoundingClientRect();
  x ??= frame.left + frame.width / 2;
  y ??= frame.top + frame.height / 2;
  const before = drawing().getBoundingClientRect();
  mode = "zoomed";
  resize(scale * factor);
  const after = drawing().getBoundingClientRect();
  board.scrollLeft += after.left + ((x - before.left) * after.width) / before.width - x;
  board.scrollTop += after.top + ((y - before.top) * after.height) / before.height - y;
}

export function fit() {
  mode = "whole";
  refit();
}

export function reveal(element) {
  const frame = board.getBoundingClientRect();
  const box = element.getBoundingClientRect();
  board.scrollLeft += box.left + box.width / 2 - frame.left - frame.width / 2;
  if (box.top < frame.top || box.bottom > frame.bottom) board.scrollTop += box.top - frame.top - 20;
}

new ResizeObserver(refit).observe(board, { box: "border-box" });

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
