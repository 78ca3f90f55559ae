// Joins the parts of the page, and keeps their state in its address.

import { startExport, startImport } from "./dialogs.js";
import { byId, element, find, messageOf } from "./dom.js";
import { GrammarPane } from "./grammar-pane.js";
import { decode, encode, type State } from "./link.js";
import { MatchView } from "./match-view.js";
import { notify, notifyBriefly } from "./notice.js";
import { Tabs } from "./tabs.js";
import { TextPane } from "./text-pane.js";
import { startTheme } from "./theme.js";

interface Example {
  name: string;
  group: string;
  grammar: string;
  text: string;
}

const SAVE_DELAY_MS = 300;
const TOO_LARGE = "This is too large for a link, so reloading the page will lose it. Export saves the grammar.";

startTheme();
const examples = (await (await fetch("examples.json")).json()) as [Example, ...Example[]];
const defaults: State = {
  view: "grammar-view",
  grammar: examples[0].grammar,
  text: examples[0].text,
  expression: '(x: "a" | "ab") (y: "c" | "bcd") (z: "d"*)',
  subject: "abcd",
  algorithm: "blexer-simp",
};

let saveTimer: number | undefined;
/** Counts saves and loads: each makes those that have not finished void. */
let turn = 0;
let fitsInLink = true;

const grammarPane: GrammarPane = new GrammarPane({
  onChange() {
    textPane.followGrammar();
    saveSoon();
  },
  tryWitness(text) {
    textPane.tryWitness(text);
  },
});
const textPane = new TextPane(grammarPane.editor, saveSoon);
const matchView = new MatchView(saveSoon);
const views = new Tabs(byId("views"), () => {
  runMatchIfShown();
  saveSoon();
});

function runMatchIfShown(): void {
  if (views.selected === "match-view") void matchView.run();
}

function currentState(): State {
  return {
    view: views.selected,
    grammar: grammarPane.editor.text,
    text: textPane.editor.text,
    expression: matchView.expression.value,
    subject: matchView.subject.value,
    algorithm: matchView.algorithm.value,
  };
}

function show(state: State): void {
  const { expression, subject, algorithm } = matchView;
  views.show(state.view);
  grammarPane.editor.replaceText(state.grammar);
  textPane.editor.replaceText(state.text);
  expression.value = state.expression.slice(0, expression.maxLength);
  subject.value = state.subject.slice(0, subject.maxLength);
  algorithm.value = state.algorithm;
  algorithm.value ||= defaults.algorithm;
  runMatchIfShown();
}

function saveSoon(): void {
  clearTimeout(saveTimer);
  saveTimer = window.setTimeout(() => void save(), SAVE_DELAY_MS);
}

/** Writes the state into the address, and returns that; `undefined` if it does not fit. */
async function save(): Promise<string | undefined> {
  clearTimeout(saveTimer);
  const own = ++turn;
  const fragment = await encode(currentState());
  const address = fragment && new URL(`#${fragment}`, location.href).href;
  if (own !== turn) return address;
  if (address) history.replaceState(null, "", address);
  else if (fitsInLink) notify(TOO_LARGE);
  fitsInLink = address !== undefined;
  return address;
}

async function load(): Promise<void> {
  clearTimeout(saveTimer);
  const own = ++turn;
  const [main, fragment] = [find("main", HTMLElement), location.hash.slice(1)];
  main.ariaBusy = "true";
  const linked = await (fragment ? decode(fragment) : Promise.resolve({})).catch((error: unknown) => {
    notify(messageOf(error));
    return {};
  });
  main.ariaBusy = "false";
  if (own !== turn) return;
  show({ ...defaults, ...linked });
  // The address stays as it came until something is changed.
  clearTimeout(saveTimer);
}

/** As a new entry of the browser's history, so that Back brings the old state back. */
async function replace(parts: Partial<State>): Promise<void> {
  await save();
  history.pushState(null, "");
  show({ ...currentState(), view: defaults.view, ...parts });
  await save();
}

async function copyLink(): Promise<void> {
  const address = await save();
  if (!address) {
    notify(TOO_LARGE);
    return;
  }
  try {
    await navigator.clipboard.writeText(address);
    notifyBriefly("Copied. The link holds all that is on this page; nothing was uploaded.");
  } catch {
    notify("The browser does not let this page copy. The link is in its address bar.");
  }
}

function startExamples(): void {
  const select = find("#examples", HTMLSelectElement);
  for (const label of new Set(examples.map(({ group }) => group))) {
    const options = examples.filter(({ group }) => group === label).map(({ name }) => new Option(name));
    select.append(Object.assign(element("optgroup", "", ...options), { label }));
  }
  select.addEventListener("change", () => {
    const example = examples.find(({ name }) => name === select.value);
    if (example) void replace({ grammar: example.grammar, text: example.text });
  });
  // Until then the choice stays, so that the arrow keys can go on from it.
  select.addEventListener("blur", () => (select.value = ""));
}

startExamples();
startImport((grammar) => replace({ grammar }));
startExport(() => grammarPane.editor.text);
byId("copy-link").addEventListener("click", () => void copyLink());
addEventListener("popstate", () => void load());
await load();
