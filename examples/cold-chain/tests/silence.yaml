# A truck is reported once, however long it stays silent.
linger: 3600
