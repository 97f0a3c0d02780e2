name: Eleven junctions
note: >-
  The cycle, greens and total driving time of Liebchen (2023), with spacings that are not the
  paper's. The offsets give an outbound green wave.
units: metric
cycle: 90
speed: 54
signals:
  - {name: Junction 1, position: 0, green: 50, left: 15, offset: 0}
  - {name: Junction 2, position: 270, green: 50, left: 15, offset: 18}
  - {name: Junction 3, position: 480, green: 50, left: 15, offset: 32}
  - {name: Junction 4, position: 810, green: 50, left: 15, offset: 54}
  - {name: Junction 5, position: 975, green: 50, left: 15, offset: 65}
  - {name: Junction 6, position: 1380, green: 50, left: 15, offset: 2}
  - {name: Junction 7, position: 1740, green: 50, left: 15, offset: 26}
  - {name: Junction 8, position: 1935, green: 50, left: 15, offset: 39}
  - {name: Junction 9, position: 2220, green: 50, left: 15, offset: 58}
  - {name: Junction 10, position: 2685, green: 50, left: 15, offset: 89}
  - {name: Junction 11, position: 3000, green: 50, left: 15, offset: 20}
