// What can be done with whatever is chosen on the diagram.

import { byId, make } from "/dom.js";
import { entryAt, focusOn, light, trackOf } from "./diagram.js";
import { button, buttons, capital, form, help, input, labelled, select, spoken } from "./forms.js";
import { aboutThing, showLine } from "./remarks.js";
import { send, state } from "./server.js";

const bench = byId("bench");
const railroad = () => state.plan.railroad;
const titleOf = ({ word, name }) => `${capital(spoken(word))} ${name}`;
const endTitle = ([track, entry]) => `${capital(railroad().directions[entry < 0 ? 1 : 0])} end of ${track}`;
const heading = (words) => make("h2", "", words);
const subheading = (words) => make("h3", "", words);

let chosen = null;
let pick = null; // While a form wants a second place, a click on the diagram goes to it.
let [typing, placesShown] = [false, ""];
bench.oninput = () => (typing = true);

function show(parts, takesAPlace = null) {
  typing = false;
  pick = takesAPlace;
  document.body.classList.toggle("picking", Boolean(pick));
  light("other", null);
  bench.replaceChildren(...parts.filter(Boolean));
  bench.scrollTop = 0;
}

export function choose(spot, takeFocus = true) {
  if (pick && takeFocus && spot?.place) return pick(spot);
  chosen = spot;
  light("chosen", spot?.place && spot);
  showLine(spot?.place && spot.kind !== "end" ? entryAt(spot.place).line : null);
  show(VIEWS[spot?.kind ?? "railroad"](spot));
  if (spot && takeFocus) bench.focus();
}

// A form that is being filled in outlasts a save in a text editor, if its places mean the same.
export function showBench() {
  const now = JSON.stringify([places(), railroad().locations.map(({ name }) => name)]);
  if (typing && now === placesShown) light("chosen", chosen?.place && chosen);
  else choose(null, false);
  placesShown = now;
}

export function open(spot) {
  pick = null;
  choose(spot);
}

export function back(from = chosen) {
  choose(null, false);
  focusOn(from?.place && from);
}

async function change(request) {
  const from = chosen;
  if (await send(request)) back(from);
}

const nameField = (value, words) => {
  const control = input({ value: value ?? "", placeholder: value ? "" : "chosen for you" });
  return [control, labelled("Name", control, words)];
};

function places() {
  return railroad().tracks.flatMap(({ name, entries }) =>
    entries.map((entry, index) => [JSON.stringify([name, index]), `${name}: ${titleOf(entry)}`]),
  );
}

function addForm(tool, spot) {
  const [name, nameRow] = nameField();
  const other = tool.other && select([["", tool.withoutOther], ...places()]);
  const showOther = () => light("other", other.value && { kind: "rail", place: JSON.parse(other.value) });
  if (other) other.onchange = showOther;
  const submit = (fields) => {
    const second = other?.value ? JSON.parse(other.value) : null;
    change({ do: "add", tool: tool.word, place: spot.place, other: second, name: name.value, fields });
  };
  const fitsHere = ({ key }) => key !== "diverges" || !["siding", "wye"].includes(tool.word);
  const parts = form({
    fields: railroad().forms[tool.form].filter(fitsHere),
    first: [nameRow, other && labelled(tool.other, other, "Or click that place on the diagram.")].filter(Boolean),
    actions: [button("Add", null, "primary"), button("Cancel", () => open(spot))],
    submit,
  });
  const takePlace = ({ place: [track, entry] }) => {
    other.value = JSON.stringify([track, Math.max(entry, 0)]);
    showOther();
    other.focus();
  };
  show([heading(`Add: ${tool.label}`), help(tool.help), parts], other ? takePlace : null);
  name.focus();
}

function tools(spot) {
  const fitting = railroad().tools.filter(({ atAnEnd }) => spot.kind === "end" || !atAnEnd);
  if (spot.kind === "end") fitting.sort((one, other) => other.atAnEnd - one.atAnEnd);
  return buttons(...fitting.map((tool) => Object.assign(button(tool.label, () => addForm(tool, spot)), { title: tool.help })));
}

function joinForm(end) {
  const ends = railroad().tracks.flatMap(({ name, ends }) => ends.map((entry) => [name, entry]));
  const others = ends.filter((place) => String(place) !== String(end.place));
  const target = select([...others.map((place) => [`end ${JSON.stringify(place)}`, endTitle(place)]), ...places()]);
  const turns = input({ type: "checkbox" });
  const turnsRow = labelled("Turns trains", turns, "It makes a wye.");
  const isEnd = () => target.value.startsWith("end ");
  const other = () => JSON.parse(target.value.replace(/^end /, ""));
  target.onchange = () => {
    turnsRow.hidden = isEnd() || other()[0] === end.place[0];
    light("other", { kind: isEnd() ? "end" : entryAt(other()).isSpur ? "thing" : "rail", place: other() });
  };
  const submit = () => change({ do: isEnd() ? "join ends" : "join to track", place: end.place, other: other(), turns: turns.checked });
  const first = [labelled("Join it to", target, "At a spur it takes the spur's switch. Elsewhere on a track, a switch is put in."), turnsRow];
  const takePlace = ({ kind, place }) => {
    if (kind === "end" && String(place) === String(end.place)) return;
    target.value = (kind === "end" ? "end " : "") + JSON.stringify(place);
    target.onchange();
    if (kind === "end") submit();
    else target.focus();
  };
  const actions = [button("Join", null, "primary"), button("Cancel", () => open(end))];
  const words = help("Click another end, a spur's switch, or a place on a track. Or choose it here.");
  show([heading(`Join: ${endTitle(end.place)}`), words, form({ first, actions, submit })], takePlace);
  target.onchange();
  target.focus();
}

function thingForm(place) {
  const entry = entryAt(place);
  const [name, nameRow] = nameField(entry.name);
  const remove = button(entry.isLeg ? "Part from it" : "Remove", () => change({ do: "remove", place }), "danger");
  return form({
    fields: railroad().forms[entry.word],
    values: entry.values,
    first: [nameRow],
    actions: [button("Save", null, "primary"), remove],
    submit: (fields) => change({ do: "change", place, name: name.value, fields }),
  });
}

const trackButton = (name) => button(`Track ${name}`, () => open({ kind: "track", name }));

const VIEWS = {
  railroad: () => [
    heading("Draw your railroad"),
    make("p", "", "Click the ", make("b", "", "track"), " to add something there, or a ", make("b", "", "thing"),
      " to change it. Click a ⊕ to join that end to another. Then press ", make("b", "", "Add signals"), "."),
    subheading("Tracks and boards"),
    make("div", "buttons tracks",
      ...railroad().tracks.map(({ name }) => trackButton(name)),
      ...railroad().locations.map(({ name }) => button(`Location ${name}`, () => open({ kind: "location", name }))),
    ),
    subheading("The whole railroad"),
    form({
      fields: railroad().forms.plan,
      values: railroad().settings,
      actions: [button("Save", null, "primary")],
      submit: (fields) => change({ do: "change plan", fields }),
    }),
  ],
  end: (spot) => [
    heading(endTitle(spot.place)),
    buttons(button("Join to…", () => joinForm(spot), "primary"), trackButton(spot.place[0])),
    subheading("Add here"),
    tools(spot),
  ],
  rail(spot) {
    const entry = entryAt(spot.place);
    const isCircuit = entry.word === "circuit";
    return [
      heading(isCircuit ? titleOf(entry) : `Track beyond ${entry.word} ${entry.name}`),
      ...aboutThing(isCircuit && entry.name),
      subheading("Add here"),
      tools(spot),
      ...(isCircuit ? [subheading("Change it"), thingForm(spot.place)] : []),
      buttons(trackButton(spot.place[0])),
    ];
  },
  thing: ({ place }) => [
    heading(titleOf(entryAt(place))),
    ...aboutThing(entryAt(place).name),
    thingForm(place),
    buttons(button("Add beyond it…", () => open({ kind: "rail", place })), trackButton(place[0])),
  ],
  track({ name: track }) {
    const { entries, values, ends } = trackOf([track]);
    const [name, nameRow] = nameField(track);
    const stop = (label, kind, entry) => button(label, () => open({ kind, place: [track, entry] }));
    const strip = buttons(
      ends.includes(-1) && stop(endTitle([track, -1]), "end", -1),
      ...entries.map((entry, index) => stop(titleOf(entry), entry.word === "circuit" ? "rail" : "thing", index)),
      ends.includes(entries.length - 1) && stop(endTitle([track, 0]), "end", entries.length - 1),
    );
    strip.classList.add("strip");
    return [
      heading(`Track ${track}`),
      form({
        fields: railroad().forms.track,
        values,
        first: [nameRow],
        actions: [button("Save", null, "primary"), button("Remove", () => change({ do: "remove track", track }), "danger")],
        submit: (fields) => change({ do: "change track", track, name: name.value, fields }),
      }),
      subheading(`On it, going ${railroad().directions[0]}`),
      strip,
    ];
  },
  location: ({ name }) => [
    heading(`Location ${name}`),
    help("One board, and all that is wired to it."),
    form({
      fields: railroad().forms.location,
      values: railroad().locations.find((each) => each.name === name).values,
      actions: [button("Save", null, "primary")],
      submit: (fields) => change({ do: "change location", location: name, fields }),
    }),
  ],
};
