# Start any number of nodes with: weir correlator --config cluster.yaml -Dnats=localhost:4222 -p PORT
correlator:
  # The events bring their own times, so that `weir run` gives the same results.
  externalClock: true
  initialization:
    list: [cards.mon]

cluster:
  name: cards
  servers: ${nats}
  partitions: 6
  key: card
