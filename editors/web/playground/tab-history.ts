// Ties the work on the page to the current entry of the tab's history.
//
// Each change is stored at once under the entry's id (`work-store.ts`), and the address follows
// after a pause. So an entry's stored work is never older than its address, and is loaded first.

import { find, messageOf } from "./dom.js";
import { decode, encode } from "./link.js";
import { notify } from "./notice.js";
import { storedWork, storeWork, type Work } from "./work-store.js";

const ADDRESS_DELAY_MS = 300;
export const TOO_LARGE = "This is too large for a link, so it is kept only until this tab is closed. Export saves the grammar.";

/** An entry's `history.state`. It holds the work only if session storage has refused that. */
interface Entry {
  id: string;
  work?: Work;
}

export interface Page {
  work(): Work;
  /** A missing part gets its default. */
  show(work: Partial<Work>): void;
}

function newEntry(): Entry {
  // `randomUUID` would need HTTPS.
  return { id: crypto.getRandomValues(new Uint32Array(2)).join("-") };
}

export class TabHistory {
  private entry = newEntry();
  private addressTimer: number | undefined;
  /** Counts changes and loads. Each outdates the encoding or decoding of a link that is under way. */
  private version = 0;
  /** While it is set, the page does not yet show the current entry's work. */
  private isLoading = true;
  private fitsInLink = true;

  constructor(private readonly page: Page) {
    addEventListener("popstate", () => void this.load());
  }

  get entryId(): string {
    return this.entry.id;
  }

  /** Shows the current entry's work. */
  async load(): Promise<void> {
    clearTimeout(this.addressTimer);
    const version = ++this.version;
    this.setLoading(true);
    const known = history.state as Entry | null;
    const own = storedWork().find(({ id }) => id === known?.id)?.work ?? known?.work;
    const work = own ?? (await linkedWork());
    if (version !== this.version) return;
    this.entry = known ?? newEntry();
    this.fitsInLink = true;
    this.page.show(work);
    this.setLoading(false);
    // A link's address stays as it came until something is changed.
    if (own) this.recordChange();
    else this.writeEntry();
  }

  recordChange(): void {
    if (this.isLoading) return;
    const [{ id }, work] = [this.entry, this.page.work()];
    const hadWork = this.entry.work !== undefined;
    this.entry = storeWork(id, work) ? { id } : { id, work };
    if (hadWork || this.entry.work) this.writeEntry();
    this.updateAddressSoon();
  }

  /** Shows other work. With `inNewEntry`, Back returns to what was shown. */
  open(parts: Partial<Work>, inNewEntry: boolean): void {
    if (inNewEntry) {
      this.entry = newEntry();
      history.pushState(this.entry, "");
    }
    this.setLoading(true);
    this.page.show({ ...this.page.work(), lastWorking: undefined, ...parts });
    this.setLoading(false);
    this.recordChange();
  }

  /** Writes the work into the address, and returns that; `undefined` if it does not fit. */
  async updateAddress(): Promise<string | undefined> {
    clearTimeout(this.addressTimer);
    const { version } = this;
    const fragment = await encode(this.page.work());
    // Without a fragment, the address at least does not pass for a link to this work.
    const address = new URL(fragment ? `#${fragment}` : "", location.href).href;
    if (version === this.version && !this.isLoading) {
      this.writeEntry(address);
      // A browser refuses a change to its history that comes too soon after many others.
      if (location.href !== address) this.updateAddressSoon();
      if (!fragment && this.fitsInLink) notify(TOO_LARGE);
      this.fitsInLink = fragment !== undefined;
    }
    return fragment && address;
  }

  private updateAddressSoon(): void {
    this.version++;
    clearTimeout(this.addressTimer);
    this.addressTimer = window.setTimeout(() => void this.updateAddress(), ADDRESS_DELAY_MS);
  }

  private writeEntry(address?: string): void {
    try {
      history.replaceState(this.entry, "", address);
    } catch {
      // Safari throws where others ignore the call. `updateAddress` tries again.
    }
  }

  private setLoading(isLoading: boolean): void {
    this.isLoading = isLoading;
    find("main", HTMLElement).ariaBusy = String(isLoading);
  }
}

async function linkedWork(): Promise<Partial<Work>> {
  const fragment = location.hash.slice(1);
  try {
    return fragment ? await decode(fragment) : {};
  } catch (error) {
    notify(messageOf(error));
    return {};
  }
}
