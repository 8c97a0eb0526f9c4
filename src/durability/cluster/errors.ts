/** Something that trying again will not mend. The message is for the log. */
export class ClusterError extends Error {}
