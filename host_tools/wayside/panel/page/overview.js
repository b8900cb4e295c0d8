// The whole railroad in small, with a frame round what the board shows. Drag it to steer.

import { byId } from "./dom.js";
import { ARROWS } from "./neighbours.js";

const board = byId("board");
const overview = byId("overview");
const frame = overview.querySelector("rect");

function placeFrame() {
  const whole = board.firstElementChild?.getBoundingClientRect();
  if (!whole || overview.hasAttribute("hidden")) return;
  const seen = board.getBoundingClientRect();
  const scale = overview.viewBox.baseVal.width / whole.width;
  const [left, top] = [Math.max(seen.left, whole.left), Math.max(seen.top, whole.top)];
  const box = {
    x: left - whole.left,
    y: top - whole.top,
    width: Math.min(seen.right, whole.right) - left,
    height: Math.min(seen.bottom, whole.bottom) - top,
  };
  for (const [name, value] of Object.entries(box)) frame.setAttribute(name, Math.max(value * scale, 0));
}

export function showOverview({ outline, width, height }) {
  const fits = board.scrollWidth <= board.clientWidth && board.scrollHeight <= board.clientHeight;
  overview.toggleAttribute("hidden", fits);
  overview.setAttribute("viewBox", `0 0 ${width} ${height}`);
  if (overview.firstChild !== outline) overview.replaceChildren(outline, frame);
  placeFrame();
}

function steer({ clientX, clientY }) {
  const box = overview.getBoundingClientRect();
  board.scrollTo(
    ((clientX - box.left) / box.width) * board.scrollWidth - board.clientWidth / 2,
    ((clientY - box.top) / box.height) * board.scrollHeight - board.clientHeight / 2,
  );
}

board.addEventListener("scroll", placeFrame);
overview.addEventListener("pointerdown", (event) => {
  overview.setPointerCapture(event.pointerId);
  steer(event);
});
overview.addEventListener("pointermove", (event) => overview.hasPointerCapture(event.pointerId) && steer(event));
overview.addEventListener("keydown", (event) => {
  if (!(event.key in ARROWS)) return;
  const [right, down] = ARROWS[event.key];
  board.scrollBy((right * board.clientWidth) / 2, (down * board.clientHeight) / 2);
  event.preventDefault();
});
