import type { Command } from 'commander';
import { DEFAULT_ADAPTER_PORT } from '../../iaf/options.js';
import { defineManagement } from '../management-options.js';

export { respell } from '../management-options.js';

export function define(command: Command): void {
  defineManagement(command, DEFAULT_ADAPTER_PORT);
}
