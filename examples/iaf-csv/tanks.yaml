correlator:
  initialization:
    list:
      - ${PARENT_DIR}/tanks.mon
