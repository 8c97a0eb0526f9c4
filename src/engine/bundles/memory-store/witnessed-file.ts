import { StoreFailure } from '../../sqlite/failure.js';
import type { FileAccess } from '../../sqlite/sqlite-file.js';
import type { Witness } from '../../witness.js';
import { StoreFile } from './store-file.js';

export type TableFile = Pick<StoreFile, keyof StoreFile>;

/** With a witness that plays a run back, the disk is never touched. */
export function openTableFile(path: string, access: FileAccess, witness: Witness | undefined): TableFile {
  if (!witness) return new StoreFile(path, access);
  let file: StoreFile | undefined;
  const consult = <Value>(operation: string, perform: () => Value): Value => {
    const outcome = witness.consult(`MemoryStore file ${operation}`, (): { value: Value } | { failure: string } => {
      try {
        return { value: perform() };
      } catch (error) {
        if (error instanceof StoreFailure) return { failure: error.message };
        throw error;
      }
    });
    if ('failure' in outcome) throw new StoreFailure(outcome.failure);
    return outcome.value;
  };
  consult('open', () => void (file = new StoreFile(path, access)));
  return {
    load: (table, schema) => consult('load', () => file!.load(table, schema)),
    save: (tables) => consult('save', () => file!.save(tables)),
    copyTo: (target) => consult('copy', () => file!.copyTo(target)),
    close: () => file?.close(),
  };
}
