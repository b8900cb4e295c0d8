// Shows what the server says, and passes on what the user does. Nothing is decided here.

import { draw, paint } from "./board.js";
import { connect, send } from "./connection.js";
import { byId, fill, make, setText } from "./dom.js";
import { inspect } from "./inspector.js";
import { addToLog, showBoards, showTraffic } from "./lists.js";
import { isDark } from "./theme.js";
import { VIEW_KEYS } from "./view.js";

let drawn = null; // The drawing as it came, until an indication changes. Redrawing it could lose a click.
let paused = false;

function fillChoices(select, labels, values = labels) {
  fill(select, labels, () => make("option"), (option, label, index) => {
    option.value = values[index];
    setText(option, label);
  });
}

function showRailroad({ name, rulebook, emulated, diagrams, speeds, entrances }) {
  document.title = `${name} · Wayside`;
  document.body.classList.toggle("real", !emulated);
  setText(byId("name"), name);
  setText(byId("subtitle"), `${rulebook} · ${emulated ? "emulated boards" : "real boards"}`);
  fillChoices(byId("speed"), speeds.map((speed) => `${speed}×`), speeds);
  fillChoices(byId("entrance"), entrances);
  byId("log").replaceChildren();
  if (diagrams[0] !== drawn) draw(diagrams);
  drawn = diagrams[0];
}

function showClock(clock) {
  paused = clock.paused;
  setText(byId("time"), clock.time);
  setText(byId("pause"), paused ? "Resume" : "Pause");
  byId("time").classList.toggle("paused", paused);
  if (byId("speed").dataset.shown !== String(clock.speed)) {
    byId("speed").value = byId("speed").dataset.shown = clock.speed;
  }
}

function showProblems(problems) {
  byId("problems").hidden = !problems.length;
  fill(byId("problems").lastElementChild, problems, () => make("li"), setText);
}

const PARTS = {
  railroad: showRailroad,
  indications(indications) {
    drawn = null;
    paint(indications);
  },
  choice: inspect,
  clock: showClock,
  boards: showBoards,
  traffic: showTraffic,
  log: addToLog,
  problems: showProblems,
  editable: (editable) => (byId("steps").hidden = !editable),
  answered: (count) => (document.body.dataset.answered = count),
};

function show(news) {
  for (const [part, showPart] of Object.entries(PARTS)) if (part in news) showPart(news[part]);
}

function showLost(lost) {
  document.body.classList.toggle("lost", lost);
  byId("lost").hidden = !lost;
}

byId("pause").onclick = () => send({ do: "pause", paused: !paused });
byId("step").onclick = () => send({ do: "step" });
byId("restart").onclick = () => send({ do: "restart" });
byId("speed").onchange = ({ target }) => send({ do: "speed", speed: Number(target.value) });
byId("export-svg").onclick = ({ target }) => (target.search = isDark() ? "dark" : "");
byId("fold-desk").onclick = ({ target }) =>
  setText(target, document.body.classList.toggle("board-only") ? "Show desk" : "Hide desk");

const KEYS = { ...VIEW_KEYS, p: "pause", ".": "step" };
document.addEventListener("keydown", (event) => {
  const button = byId(KEYS[event.key]);
  const meantForUs = !event.ctrlKey && !event.metaKey && !event.altKey && !event.target.matches("select");
  if (meantForUs && button?.offsetParent) button.click();
});

// The token is in a cookie by now, and should not stay on show.
if (location.search) history.replaceState(null, "", "/");
show(JSON.parse(byId("first-news").textContent));
connect(show, showLost);
