// The steps from an empty page to a tested board.

import { byId, setText } from "/dom.js";
import "/theme.js";
import { VIEW_KEYS } from "/view.js";
import { back, choose, open, showBench } from "./bench.js";
import { showBoardPage, showJob } from "./boards.js";
import { bringIntoView, draw, listen } from "./diagram.js";
import { capital } from "./forms.js";
import { showLine, showRemarks, showText } from "./remarks.js";
import { keepLooking, on, send, state, step } from "./server.js";
import { showStart } from "./start.js";
import { showWiring } from "./wiring.js";

const STEPS = {
  draw() {
    showText();
    if (!state.plan.railroad) return showTextBeside(true);
    draw();
    showBench();
  },
  wire: showWiring,
  flash: () => showBoardPage("flash"),
  test: () => showBoardPage("test"),
};

function showStep() {
  if (!state.plan) return;
  const wanted = location.hash.slice(1);
  const current = Object.hasOwn(STEPS, wanted) ? wanted : "draw";
  for (const main of document.querySelectorAll("main")) main.hidden = main.id !== current;
  for (const link of byId("steps").children) link.ariaCurrent = link.hash === `#${current}` ? "step" : null;
  STEPS[current]();
}

function showTextBeside(shown) {
  byId("text").hidden = !shown;
  byId("show-text").ariaPressed = shown;
  byId("draw").classList.toggle("with-text", shown);
  if (!state.plan.railroad) showLine(null);
}

function showRemarksHere() {
  if (!state.plan || byId("draw").hidden) return;
  showRemarks((spot) => {
    open(spot);
    bringIntoView(spot);
  });
}

on("start", showStart);
on("remarks", showRemarksHere);
on("plan", () => {
  const { railroad, file, sound } = state.plan;
  if (railroad) {
    document.title = `${railroad.name} · Wayside`;
    setText(byId("name"), railroad.name);
  }
  setText(byId("subtitle"), file);
  byId("steps").hidden = false;
  // The last word was of another version. If this page made the change, a new one follows.
  setText(byId("said"), "");
  byId("run").ariaDisabled = !sound;
  byId("draw").classList.toggle("stale", !railroad);
  byId("board").inert = byId("bench").inert = !railroad;
  showStep();
});
on("news", (news) => {
  for (const verb of ["undo", "redo"]) Object.assign(byId(verb), { disabled: !news[verb], title: news[verb] ?? "" });
  byId("unreadable").hidden = !news.refused && Boolean(state.plan.railroad);
  setText(byId("unreadable").querySelector("span"), news.refused?.map(capital).join(" ") ?? "Mend the marked lines in your text editor.");
  byId("go-back").hidden = !news.canGoBack;
  showJob();
});

window.onhashchange = () => {
  for (const id of ["said", "refused"]) setText(byId(id), "");
  showStep();
  showRemarksHere();
};
byId("run").onclick = () => {
  if (!state.plan.sound) setText(byId("refused"), "Trains can run once the plan's mistakes are mended.");
  return state.plan.sound;
};
byId("skip").onclick = (event) => {
  event.preventDefault();
  byId("add-signals").focus();
};
byId("undo").onclick = () => step("undo");
byId("redo").onclick = () => step("redo");
byId("go-back").onclick = () => send({ do: "go back" });
byId("add-signals").onclick = () => send({ do: "add signals" });
byId("add-track").onclick = () => send({ do: "add track" });
byId("show-text").onclick = () => showTextBeside(byId("text").hidden);

document.addEventListener("keydown", (event) => {
  const [key, command] = [event.key?.toLowerCase(), event.ctrlKey || event.metaKey];
  const button = byId(VIEW_KEYS[key]);
  if (key === "escape" && state.plan?.railroad && !byId("draw").hidden) return back();
  if (event.target.matches("input:not([type=checkbox])") || event.altKey) return;
  if (command && (key === "z" || key === "y")) {
    event.preventDefault();
    byId(key === "y" || event.shiftKey ? "redo" : "undo").click();
  } else if (!command && !event.target.matches("select") && button?.offsetParent) button.click();
});

listen(choose);
keepLooking();
