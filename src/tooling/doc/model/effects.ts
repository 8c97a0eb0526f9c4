import { VERBS, type CodeScan, type Deed, type Verb } from './code-scan.js';
import { parametersOf, type Entry, type MemberEntry } from './entries.js';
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
  readonly scanOf: (member: MemberEntry) => CodeScan;
  readonly deedsByParameter: (action: MemberEntry) => Deed[][];
  readonly taggedEffectsOf: (entry: Entry) => TaggedEffect[];
}

/** What tags say, then what else the code does, itself or in any action that it reaches by calls. */
export function effectsOf(entry: Entry, sources: EffectSources): Effect[] {
  const effects: Effect[] = [];
  const known = new Map(VERBS.map((verb) => [verb, new Map<Target, Effect>()]));
  const add = (
    { verb, target, channels }: Omit<Deed, 'target'> & Pick<Effect, 'target'>,
    via?: MemberEntry,
    description = '',
  ): void => {
    let effect = target && known.get(verb)!.get(target);
    if (!effect) effects.push((effect = { verb, target, description, channels: new Set(), via }));
    else if (description && !effect.description.includes(description))
      effect.description = `${effect.description} ${description}`.trim();
    if (target) known.get(verb)!.set(target, effect);
    for (const channel of channels ?? []) effect.channels.add(channel);
  };
  for (const effect of sources.taggedEffectsOf(entry)) add(effect, undefined, effect.description);
  const own = entry.kind === 'type' ? [...entry.members.values()] : [entry];
  // Breadth first, so that the nearest doer gets the credit. The loop also reaches the actions that it adds.
  const reached = new Map<MemberEntry, MemberEntry | undefined>(own.map((member) => [member, undefined]));
  for (const [member, via] of reached) {
    const { deeds, calls } = sources.scanOf(member);
    // Each call tells what it passes, so `any` is left only where the callers are unknown.
    const isOpen = member === entry || (entry.node.kind === 'event' && member.owner === entry && !via);
    const isKnownHere = (parameter: number | undefined): boolean => parameter === undefined || isOpen;
    // Without the description, which is written for its own place and may be private.
    for (const tagged of sources.taggedEffectsOf(member)) if (tagged.target) add(tagged, via);
    for (const deed of deeds) if (isKnownHere(deed.parameter)) add(deed, via);
    for (const { callee, args, isSpawn } of calls) {
      if (isSpawn && entry.kind !== 'type') continue;
      if (!reached.has(callee)) reached.set(callee, via ?? callee);
      for (const [position, deeds] of sources.deedsByParameter(callee).entries()) {
        const { shape, parameter } = args[position] ?? {};
        for (const deed of isKnownHere(parameter) ? deeds : [])
          add(shape && shape.kind !== 'container' ? { ...deed, target: shape } : deed, via ?? reached.get(callee));
      }
    }
  }
  return effects;
}

/** For each parameter of an action, what is done with the event in it, there or wherever it is passed on to. */
export function deedsByParameter(action: MemberEntry, { scanOf }: Pick<EffectSources, 'scanOf'>): Deed[][] {
  return parametersOf(action).map(({ name }, first) => {
    const found: Deed[] = [];
    const holders = new Map([[name, { member: action, position: first }]]);
    for (const { member, position } of holders.values()) {
      const { deeds, calls } = scanOf(member);
      found.push(...deeds.filter(({ parameter }) => parameter === position));
      for (const { callee, args } of calls) {
        for (const [next, { name: holder }] of parametersOf(callee).entries())
          if (args[next]?.parameter === position) holders.set(holder, { member: callee, position: next });
      }
    }
    return found;
  });
}
