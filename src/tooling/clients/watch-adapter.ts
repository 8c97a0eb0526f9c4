import { ManagementClient } from '../../component/management/client.js';
import { ADAPTER_FIGURES } from '../../iaf/figures.js';
import { requireType } from './manage-queries.js';
import { poll, type Figure, type PollOptions } from './polling.js';
import { Tool } from './tool.js';

interface PartStatus {
  readonly name: string;
  readonly status: string;
}

type AdapterStatus = Record<(typeof ADAPTER_FIGURES)[number][0], string> &
  Record<'transportStatus' | 'codecStatus', PartStatus[]> &
  Record<'mapperStatus' | 'apamaStatus', PartStatus>;

const LABEL_WIDTH = 34;
const ANSWER_TIMEOUT_MS = 30_000;

const figure = (label: string, value: string): Figure => ({ title: label, label, value });

/** `iaf_watch`. Returns the exit status. */
export function watchAdapter(options: PollOptions): Promise<number> {
  const client = new ManagementClient(options.hostname, options.port);
  return new Tool('iaf_watch', options).run(async () => {
    const { name, componentVersion, pid } = await requireType(client, 'iaf');
    const process = options.verbose
      ? [figure('Name', name!), figure('Version', componentVersion!), figure('Process id', pid!)]
      : [];
    await poll(options, LABEL_WIDTH, async () => {
      const status = await client.get<AdapterStatus>('/iaf/status', ANSWER_TIMEOUT_MS);
      const numbers = ADAPTER_FIGURES.map(([key, label]) => figure(label, status[key]));
      const parts = [
        ...status.transportStatus.map((part) => figure(`Transport ${part.name}`, part.status)),
        ...status.codecStatus.map((part) => figure(`Codec ${part.name}`, part.status)),
        ...[status.mapperStatus, status.apamaStatus].map((part) => figure(part.name, part.status)),
      ];
      return options.raw ? [...numbers, ...process] : [...process, ...numbers, ...parts];
    });
  });
}
