import { VERBS, type CodeScan, type Verb } from './code-scan.js';
import type { Entry, MemberEntry } from './entries.js';
import type { Target } from './references.js';

/** One thing that an action or a type does with an event, or an action that it spawns. */
export interface Effect {
  readonly verb: Verb;
  /** Absent for a tag that names nothing. */
  readonly target: Target | undefined;
  /** From a tag. */
  description: string;
  readonly channels: Set<string>;
  /** The action that it calls to do so, unless it also does so itself. */
  readonly via: MemberEntry | undefined;
}

export type TaggedEffect = Pick<Effect, 'verb' | 'target' | 'description'>;

export interface EffectSources {
  scanOf(member: MemberEntry): CodeScan;
  taggedEffectsOf(entry: Entry): TaggedEffect[];
}

/** What tags say, then what else the code does, itself or in any action that it reaches by calls. */
export function effectsOf(entry: Entry, sources: EffectSources): Effect[] {
  const effects: Effect[] = [];
  const known = new Map(VERBS.map((verb) => [verb, new Map<Target, Effect>()]));
  const add = (
    { verb, target, description, channel }: TaggedEffect & { channel?: string },
    via?: MemberEntry,
  ): void => {
    let effect = target && known.get(verb)!.get(target);
    if (!effect) effects.push((effect = { verb, target, description, channels: new Set(), via }));
    else if (description && !effect.description.includes(description))
      effect.description = `${effect.description} ${description}`.trim();
    if (target) known.get(verb)!.set(target, effect);
    if (channel !== undefined) effect.channels.add(channel);
  };
  for (const effect of sources.taggedEffectsOf(entry)) add(effect);
  const own = entry.kind === 'type' ? [...entry.members.values()] : [entry];
  // Breadth first, so that the nearest doer gets the credit. The loop also reaches the actions that it adds.
  const reached = new Map<MemberEntry, MemberEntry | undefined>(own.map((member) => [member, undefined]));
  for (const [member, via] of reached) {
    const { deeds, calls } = sources.scanOf(member);
    // Each call tells what it passes, so `any` is left only where the callers are unknown.
    const isOpen = member === entry || (entry.node.kind === 'event' && member.owner === entry && !via);
    const certain = deeds.filter(({ parameter }) => parameter === undefined || isOpen);
    // A description is written for its own place, and may be private.
    for (const deed of [...sources.taggedEffectsOf(member), ...certain])
      if (deed.target) add({ ...deed, description: '' }, via);
    for (const { callee, args } of calls) {
      if (!reached.has(callee)) reached.set(callee, via ?? callee);
      for (const deed of sources.scanOf(callee).deeds) {
        if (deed.parameter === undefined) continue;
        const arg = args[deed.parameter];
        const target = arg && arg.kind !== 'container' ? arg : deed.target;
        add({ ...deed, target, description: '' }, via ?? reached.get(callee));
      }
    }
  }
  return effects;
}
