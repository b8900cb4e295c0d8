// The lists of trains, boards and events.

import { goTo, placeTrains } from "./board.js";
import { send } from "./connection.js";
import { byId, fill, make, setText } from "./dom.js";

const LOG_LENGTH = 500;

export function showTraffic({ trains, dispatched }) {
  const choice = byId("dispatched");
  choice.disabled = dispatched !== null;
  if (choice.disabled) choice.checked = dispatched;
  const create = () => make("li", "", make("b"), make("span"), make("button", "", "Reverse"), make("button", "", "Remove"));
  fill(byId("trains"), trains, create, (item, { name, state }) => {
    const [title, words, ...buttons] = item.children;
    setText(title, name);
    setText(words, state);
    for (const button of buttons) {
      button.ariaLabel = `${button.textContent} ${name}`;
      button.onclick = () => send({ do: button.textContent.toLowerCase(), train: name });
    }
  });
  placeTrains(trains);
}

export function showBoards(boards) {
  const create = () => make("li", "", make("button", "", make("b"), " ", make("span")));
  fill(byId("boards"), boards, create, ({ firstChild: button }, [name, style, state, key]) => {
    button.className = style;
    setText(button.firstChild, name);
    setText(button.lastChild, state);
    button.onclick = () => {
      send({ do: "choose", thing: key });
      goTo(key);
    };
  });
  const silent = boards.filter(([, style]) => style === "unknown").map(([name]) => name);
  byId("silent").hidden = !silent.length || !document.body.classList.contains("real");
  setText(byId("silent"), `No fresh data from ${silent.join(", ")}. Anything wired there is stale, and shown as unknown.`);
}

export function addToLog(entries) {
  const log = byId("log");
  for (const [, time, kind, text] of entries) {
    const item = make("li", "", make("time", "", time), " ", make("span", "", text));
    item.dataset.kind = kind;
    log.prepend(item);
  }
  while (log.children.length > LOG_LENGTH) log.lastChild.remove();
}

byId("add-train").onclick = () =>
  send({ do: "add train", entrance: byId("entrance").selectedIndex, dispatched: byId("dispatched").checked });
