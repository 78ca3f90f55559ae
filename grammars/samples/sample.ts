import type { Readable } from "node:stream";

export interface Reading {
  readonly station: string;
  level?: number;
}

type Handler<T extends Reading = Reading> = <U>(reading: T) => U | undefined;
enum Unit { Centimetre = 1, Metre = 100 }

/** @param levels in centimetres */
export abstract class Gauge implements Iterable<Reading> {
  private levels: Array<number> = [];

  @logged
  mean(unit: Unit): number {
    const type = <number>this.levels.at(-1)! / unit / 2;
    return /^\d+$/.test(`${<any>type}`) ? type : (0 satisfies number);
  }
}
