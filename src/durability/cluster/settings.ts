export interface ClusterSettings {
  readonly name: string;
}
