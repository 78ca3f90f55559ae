// Joins the parts of the page.

import { startExport, startImport } from "./dialogs.js";
import { byId } from "./dom.js";
import { type Example, ExamplesMenu } from "./examples-menu.js";
import { GrammarPane } from "./grammar-pane.js";
import { MatchView } from "./match-view.js";
import { notify, notifyBriefly } from "./notice.js";
import { TabHistory, TOO_LARGE } from "./tab-history.js";
import { Tabs } from "./tabs.js";
import { TextPane } from "./text-pane.js";
import { startTheme } from "./theme.js";
import type { Work } from "./work-store.js";

startTheme();
const examples = (await (await fetch("examples.json")).json()) as [Example, ...Example[]];
const defaults: Work = {
  view: "grammar-view",
  grammar: examples[0].grammar,
  text: examples[0].text,
  expression: '(x: "a" | "ab") (y: "c" | "bcd") (z: "d"*)',
  subject: "abcd",
  algorithm: "blexer-simp",
};

const tabHistory = new TabHistory({ work: currentWork, show });
const recordChange = () => {
  tabHistory.recordChange();
};
const grammarPane: GrammarPane = new GrammarPane({
  onChange(isReplaced) {
    textPane.followGrammar(isReplaced ? undefined : textPane.lastWorking);
    recordChange();
  },
  tryWitness(found) {
    void textPane.tryWitness(found);
  },
});
const textPane = new TextPane(grammarPane.editor, recordChange);
const matchView = new MatchView(recordChange);
const views = new Tabs(byId("views"), () => {
  runMatchIfShown();
  recordChange();
});
const examplesMenu = new ExamplesMenu(examples, tabHistory, currentWork);

function runMatchIfShown(): void {
  if (views.selected === "match-view") void matchView.run();
}

function currentWork(): Work {
  return {
    view: views.selected,
    grammar: grammarPane.editor.text,
    lastWorking: textPane.lastWorking,
    text: textPane.editor.text,
    expression: matchView.expression.value,
    subject: matchView.subject.value,
    algorithm: matchView.algorithm.value,
  };
}

function show(parts: Partial<Work>): void {
  const work = { ...defaults, ...parts };
  const { expression, subject, algorithm } = matchView;
  views.show(work.view);
  grammarPane.editor.replaceText(work.grammar);
  textPane.editor.replaceText(work.text);
  textPane.followGrammar(work.lastWorking);
  expression.value = work.expression.slice(0, expression.maxLength);
  subject.value = work.subject.slice(0, subject.maxLength);
  algorithm.value = work.algorithm;
  algorithm.value ||= defaults.algorithm;
  runMatchIfShown();
  examplesMenu.listOwnWork();
}

async function copyLink(): Promise<void> {
  const address = await tabHistory.updateAddress();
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

startImport((grammar) => {
  tabHistory.open({ view: defaults.view, grammar }, grammar !== grammarPane.editor.text);
});
startExport(() => grammarPane.editor.text);
byId("copy-link").addEventListener("click", () => void copyLink());
await tabHistory.load();
