name: Euclid Avenue
note: >-
  Cleveland, from Morgan and Little (1964): a 65 s cycle and 50 ft/s. The offsets favour outbound
  traffic alone; Optimize finds the paper's equal bands.
units: us
cycle: 65
speed: 34.0909
offset_step: 0.1
signals:
  - {name: Signal 1, position: 0, green: 34.45, offset: 0}
  - {name: Signal 2, position: 550, green: 39, offset: 11}
  - {name: Signal 3, position: 1250, green: 39, offset: 25}
  - {name: Signal 4, position: 2350, green: 34.45, offset: 47}
  - {name: Signal 5, position: 3050, green: 33.8, offset: 61}
  - {name: Signal 6, position: 3850, green: 37.7, offset: 12}
  - {name: Signal 7, position: 4500, green: 39, offset: 25}
  - {name: Signal 8, position: 4900, green: 39, offset: 33}
  - {name: Signal 9, position: 5600, green: 39, offset: 47}
  - {name: Signal 10, position: 6050, green: 37.7, offset: 56}
