// Keeps the work of each entry of the tab's history for as long as the tab lives.
//
// The address cannot do that alone: a browser limits how long it is and how often it changes, and
// drops entries. Session storage is written synchronously, so leaving the page loses no keystroke.

import type { State } from "./link.js";

export interface Work extends State {
  /** The last version of `grammar` that had no errors. A link does not hold it. */
  lastWorking?: string | undefined;
}

export interface StoredWork {
  /** Of its entry in the history. */
  id: string;
  /** Of its last change. */
  time: number;
  work: Work;
}

const PREFIX = "derilex-work-";

/** What session storage has refused, because it is full or forbidden. */
const inMemory = new Map<string, StoredWork>();

/** Returns whether the work will outlast a reload. */
export function storeWork(id: string, work: Work): boolean {
  const stored = { id, time: Date.now(), work };
  try {
    // An older version must not stay behind if this one is refused.
    sessionStorage.removeItem(PREFIX + id);
    sessionStorage.setItem(PREFIX + id, JSON.stringify(stored));
    inMemory.delete(id);
    return true;
  } catch {
    inMemory.set(id, stored);
    return false;
  }
}

function inSessionStorage(): StoredWork[] {
  try {
    const own = Object.entries<string>(sessionStorage).filter(([key]) => key.startsWith(PREFIX));
    return own.map(([, json]) => JSON.parse(json) as StoredWork);
  } catch {
    return [];
  }
}

/** The newest first. */
export function storedWork(): StoredWork[] {
  return [...inMemory.values(), ...inSessionStorage()].sort((a, b) => b.time - a.time);
}
