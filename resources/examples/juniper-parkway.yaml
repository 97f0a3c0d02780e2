format: 1
name: Juniper Parkway
units: us
heading: EB
note: An invented suburban arterial; its counts and timings are illustrative.
signals:
- id: '101'
  name: Alder Road
  position: 0
  through_out: EBT
  through_in: WBT
  lanes:
    EBL: {lanes: 1, saturation_flow: 1770, storage: 300}
    EBT: {lanes: 2, saturation_flow: 3540, feeds: out}
    EBR: {lanes: 1, saturation_flow: 1580, storage: 150}
    WBL: {lanes: 1, saturation_flow: 1770, storage: 300}
    WBT: {lanes: 2, saturation_flow: 3540, feeds: in}
    WBR: {lanes: 1, saturation_flow: 1580, storage: 150}
    NBL: {lanes: 1, saturation_flow: 1770, storage: 200, feeds: in}
    NBT: {lanes: 2, saturation_flow: 3540}
    NBR: {lanes: 1, saturation_flow: 1580, storage: 150, feeds: out}
    SBL: {lanes: 1, saturation_flow: 1770, storage: 200, feeds: out}
    SBT: {lanes: 2, saturation_flow: 3540}
    SBR: {lanes: 1, saturation_flow: 1580, storage: 150, feeds: in}
- id: '102'
  name: Market Street
  position: 1320
  through_out: EBT
  through_in: WBT
  lanes:
    EBL: {lanes: 1, saturation_flow: 1770, storage: 200}
    EBT: {lanes: 2, saturation_flow: 3540, feeds: out}
    EBR: {lanes: 1, saturation_flow: 1580, storage: 150}
    WBL: {lanes: 1, saturation_flow: 1770, storage: 200}
    WBT: {lanes: 2, saturation_flow: 3540, feeds: in}
    WBR: {lanes: 1, saturation_flow: 1580, storage: 150}
    NBL: {lanes: 1, saturation_flow: 1770, storage: 150, feeds: in}
    NBT: {lanes: 1, saturation_flow: 1780}
    NBR: {lanes: 0, shares: NBT, feeds: out}
    SBL: {lanes: 1, saturation_flow: 1770, storage: 150, feeds: out}
    SBT: {lanes: 1, saturation_flow: 1780}
    SBR: {lanes: 0, shares: SBT, feeds: in}
- id: '103'
  name: Quarry Lane
  position: 2900
  through_out: EBT
  through_in: WBT
  lanes:
    EBL: {lanes: 1, saturation_flow: 1770, storage: 200}
    EBT: {lanes: 2, saturation_flow: 3540, feeds: out}
    EBR: {lanes: 1, saturation_flow: 1580, storage: 150}
    WBL: {lanes: 1, saturation_flow: 1770, storage: 200}
    WBT: {lanes: 2, saturation_flow: 3540, feeds: in}
    WBR: {lanes: 1, saturation_flow: 1580, storage: 150}
    NBL: {lanes: 1, saturation_flow: 1770, storage: 150, feeds: in}
    NBT: {lanes: 1, saturation_flow: 1780}
    NBR: {lanes: 0, shares: NBT, feeds: out}
    SBL: {lanes: 1, saturation_flow: 1770, storage: 150, feeds: out}
    SBT: {lanes: 1, saturation_flow: 1780}
    SBR: {lanes: 0, shares: SBT, feeds: in}
- id: '104'
  name: Station Boulevard
  position: 4750
  through_out: EBT
  through_in: WBT
  lanes:
    EBL: {lanes: 1, saturation_flow: 1770, storage: 300}
    EBT: {lanes: 2, saturation_flow: 3540, feeds: out}
    EBR: {lanes: 1, saturation_flow: 1580, storage: 150}
    WBL: {lanes: 1, saturation_flow: 1770, storage: 300}
    WBT: {lanes: 2, saturation_flow: 3540, feeds: in}
    WBR: {lanes: 1, saturation_flow: 1580, storage: 150}
    NBL: {lanes: 1, saturation_flow: 1770, storage: 200, feeds: in}
    NBT: {lanes: 2, saturation_flow: 3540}
    NBR: {lanes: 1, saturation_flow: 1580, storage: 150, feeds: out}
    SBL: {lanes: 1, saturation_flow: 1770, storage: 200, feeds: out}
    SBT: {lanes: 2, saturation_flow: 3540}
    SBR: {lanes: 1, saturation_flow: 1580, storage: 150, feeds: in}
- id: '105'
  name: Orchard Way
  position: 6100
  through_out: EBT
  through_in: WBT
  lanes:
    EBL: {lanes: 1, saturation_flow: 1770, storage: 200}
    EBT: {lanes: 2, saturation_flow: 3540, feeds: out}
    EBR: {lanes: 1, saturation_flow: 1580, storage: 150}
    WBL: {lanes: 1, saturation_flow: 1770, storage: 200}
    WBT: {lanes: 2, saturation_flow: 3540, feeds: in}
    WBR: {lanes: 1, saturation_flow: 1580, storage: 150}
    NBL: {lanes: 1, saturation_flow: 1770, storage: 150, feeds: in}
    NBT: {lanes: 1, saturation_flow: 1780}
    NBR: {lanes: 0, shares: NBT, feeds: out}
    SBL: {lanes: 1, saturation_flow: 1770, storage: 150, feeds: out}
    SBT: {lanes: 1, saturation_flow: 1780}
    SBR: {lanes: 0, shares: SBT, feeds: in}
- id: '106'
  name: College Drive
  position: 7950
  through_out: EBT
  through_in: WBT
  lanes:
    EBL: {lanes: 1, saturation_flow: 1770, storage: 200}
    EBT: {lanes: 2, saturation_flow: 3540, feeds: out}
    EBR: {lanes: 1, saturation_flow: 1580, storage: 150}
    WBL: {lanes: 1, saturation_flow: 1770, storage: 200}
    WBT: {lanes: 2, saturation_flow: 3540, feeds: in}
    WBR: {lanes: 1, saturation_flow: 1580, storage: 150}
    NBL: {lanes: 1, saturation_flow: 1770, storage: 150, feeds: in}
    NBT: {lanes: 1, saturation_flow: 1780}
    NBR: {lanes: 0, shares: NBT, feeds: out}
    SBL: {lanes: 1, saturation_flow: 1770, storage: 150, feeds: out}
    SBT: {lanes: 1, saturation_flow: 1780}
    SBR: {lanes: 0, shares: SBT, feeds: in}
- id: '107'
  name: Summit Road
  position: 9900
  through_out: EBT
  through_in: WBT
  lanes:
    EBL: {lanes: 1, saturation_flow: 1770, storage: 300}
    EBT: {lanes: 2, saturation_flow: 3540, feeds: out}
    EBR: {lanes: 1, saturation_flow: 1580, storage: 150}
    WBL: {lanes: 1, saturation_flow: 1770, storage: 300}
    WBT: {lanes: 2, saturation_flow: 3540, feeds: in}
    WBR: {lanes: 1, saturation_flow: 1580, storage: 150}
    NBL: {lanes: 1, saturation_flow: 1770, storage: 200, feeds: in}
    NBT: {lanes: 2, saturation_flow: 3540}
    NBR: {lanes: 1, saturation_flow: 1580, storage: 150, feeds: out}
    SBL: {lanes: 1, saturation_flow: 1770, storage: 200, feeds: out}
    SBT: {lanes: 2, saturation_flow: 3540}
    SBR: {lanes: 1, saturation_flow: 1580, storage: 150, feeds: in}
plans:
- name: Morning
  schedule: Mon–Fri 06:30–09:30
  cycle: 120
  speed: 40
  controllers:
    '101':
      offset: 7
      reference: first-green
      coordinated: [2, 6]
      rings:
      - 2 1 | 3 4
      - 5 6 | 7 8
      phases:
        1: {split: 15, yellow: 3.5, all_red: 1.5, min_green: 5}
        2: {split: 56, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 19, recall: maximum}
        3: {split: 15, yellow: 3.5, all_red: 1.5, min_green: 5}
        4: {split: 34, yellow: 4, all_red: 2, min_green: 8, walk: 7, dont_walk: 18}
        5: {split: 18, yellow: 3.5, all_red: 1.5, min_green: 5}
        6: {split: 53, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 19, recall: maximum}
        7: {split: 17, yellow: 3.5, all_red: 1.5, min_green: 5}
        8: {split: 32, yellow: 4, all_red: 2, min_green: 8, walk: 7, dont_walk: 18}
    '102':
      offset: 2
      reference: first-green
      coordinated: [2, 6]
      rings:
      - 1 2 | 3 4
      - 6 5 | 7 8
      phases:
        1: {split: 11, yellow: 3.5, all_red: 1.5, min_green: 5}
        2: {split: 72, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 13, recall: maximum}
        3: {split: 11, yellow: 3.5, all_red: 1.5, min_green: 5}
        4: {split: 26, yellow: 3.5, all_red: 2, min_green: 8, walk: 4, dont_walk: 15}
        5: {split: 12, yellow: 3.5, all_red: 1.5, min_green: 5}
        6: {split: 71, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 13, recall: maximum}
        7: {split: 12, yellow: 3.5, all_red: 1.5, min_green: 5}
        8: {split: 25, yellow: 3.5, all_red: 2, min_green: 8, walk: 4, dont_walk: 15}
    '103':
      offset: 65
      reference: first-green
      coordinated: [2, 6]
      rings:
      - 1 2 | 3 4
      - 5 6 | 7 8
      phases:
        1: {split: 11, yellow: 3.5, all_red: 1.5, min_green: 5}
        2: {split: 73, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 13, recall: maximum}
        3: {split: 11, yellow: 3.5, all_red: 1.5, min_green: 5}
        4: {split: 25, yellow: 3.5, all_red: 2, min_green: 8, walk: 4, dont_walk: 15}
        5: {split: 11, yellow: 3.5, all_red: 1.5, min_green: 5}
        6: {split: 73, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 13, recall: maximum}
        7: {split: 11, yellow: 3.5, all_red: 1.5, min_green: 5}
        8: {split: 25, yellow: 3.5, all_red: 2, min_green: 8, walk: 4, dont_walk: 15}
    '104':
      offset: 78
      reference: first-green
      coordinated: [2, 6]
      rings:
      - 1 2 | 3 4
      - 6 5 | 7 8
      phases:
        1: {split: 16, yellow: 3.5, all_red: 1.5, min_green: 5}
        2: {split: 54, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 19, recall: maximum}
        3: {split: 17, yellow: 3.5, all_red: 1.5, min_green: 5}
        4: {split: 33, yellow: 4, all_red: 2, min_green: 8, walk: 7, dont_walk: 18}
        5: {split: 20, yellow: 3.5, all_red: 1.5, min_green: 5}
        6: {split: 50, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 19, recall: maximum}
        7: {split: 18, yellow: 3.5, all_red: 1.5, min_green: 5}
        8: {split: 32, yellow: 4, all_red: 2, min_green: 8, walk: 7, dont_walk: 18}
    '105':
      offset: 0
      reference: first-green
      coordinated: [2, 6]
      rings:
      - 2 1 | 3 4
      - 5 6 | 7 8
      phases:
        1: {split: 11, yellow: 3.5, all_red: 1.5, min_green: 5}
        2: {split: 72, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 13, recall: maximum}
        3: {split: 11, yellow: 3.5, all_red: 1.5, min_green: 5}
        4: {split: 26, yellow: 3.5, all_red: 2, min_green: 8, walk: 4, dont_walk: 15}
        5: {split: 11, yellow: 3.5, all_red: 1.5, min_green: 5}
        6: {split: 72, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 13, recall: maximum}
        7: {split: 12, yellow: 3.5, all_red: 1.5, min_green: 5}
        8: {split: 25, yellow: 3.5, all_red: 2, min_green: 8, walk: 4, dont_walk: 15}
    '106':
      offset: 12
      reference: first-green
      coordinated: [2, 6]
      rings:
      - 1 2 | 3 4
      - 5 6 | 7 8
      phases:
        1: {split: 14, yellow: 3.5, all_red: 1.5, min_green: 5}
        2: {split: 70, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 13, recall: maximum}
        3: {split: 11, yellow: 3.5, all_red: 1.5, min_green: 5}
        4: {split: 25, yellow: 3.5, all_red: 2, min_green: 8, walk: 4, dont_walk: 15}
        5: {split: 13, yellow: 3.5, all_red: 1.5, min_green: 5}
        6: {split: 71, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 13, recall: maximum}
        7: {split: 11, yellow: 3.5, all_red: 1.5, min_green: 5}
        8: {split: 25, yellow: 3.5, all_red: 2, min_green: 8, walk: 4, dont_walk: 15}
    '107':
      offset: 65
      reference: first-green
      coordinated: [2, 6]
      rings:
      - 2 1 | 3 4
      - 5 6 | 7 8
      phases:
        1: {split: 15, yellow: 3.5, all_red: 1.5, min_green: 5}
        2: {split: 56, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 19, recall: maximum}
        3: {split: 15, yellow: 3.5, all_red: 1.5, min_green: 5}
        4: {split: 34, yellow: 4, all_red: 2, min_green: 8, walk: 7, dont_walk: 18}
        5: {split: 19, yellow: 3.5, all_red: 1.5, min_green: 5}
        6: {split: 52, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 19, recall: maximum}
        7: {split: 17, yellow: 3.5, all_red: 1.5, min_green: 5}
        8: {split: 32, yellow: 4, all_red: 2, min_green: 8, walk: 7, dont_walk: 18}
  signals:
    '101':
      movements:
        EBL: {protected: [5], volume: 125}
        EBT: {protected: [2], volume: 1075}
        EBR: {permitted: [2], volume: 110}
        WBL: {protected: [1], volume: 85}
        WBT: {protected: [6], volume: 690}
        WBR: {permitted: [6], volume: 70}
        NBL: {protected: [3], volume: 105}
        NBT: {protected: [8], volume: 430}
        NBR: {permitted: [8], volume: 135}
        SBL: {protected: [7], volume: 130}
        SBT: {protected: [4], volume: 510}
        SBR: {permitted: [4], volume: 95}
    '102':
      movements:
        EBL: {protected: [5], volume: 55}
        EBT: {protected: [2], volume: 1225}
        EBR: {permitted: [2], volume: 60}
        WBL: {protected: [1], volume: 40}
        WBT: {protected: [6], volume: 760}
        WBR: {permitted: [6], volume: 35}
        NBL: {protected: [3], volume: 45}
        NBT: {protected: [8], volume: 85}
        NBR: {permitted: [8], volume: 60}
        SBL: {protected: [7], volume: 65}
        SBT: {protected: [4], volume: 70}
        SBR: {permitted: [4], volume: 40}
    '103':
      movements:
        EBL: {protected: [5], volume: 35}
        EBT: {protected: [2], volume: 1270}
        EBR: {permitted: [2], volume: 45}
        WBL: {protected: [1], volume: 30}
        WBT: {protected: [6], volume: 750}
        WBR: {permitted: [6], volume: 25}
        NBL: {protected: [3], volume: 50}
        NBT: {protected: [8], volume: 60}
        NBR: {permitted: [8], volume: 70}
        SBL: {protected: [7], volume: 45}
        SBT: {protected: [4], volume: 55}
        SBR: {permitted: [4], volume: 35}
    '104':
      movements:
        EBL: {protected: [5], volume: 150}
        EBT: {protected: [2], volume: 1095}
        EBR: {permitted: [2], volume: 140}
        WBL: {protected: [1], volume: 95}
        WBT: {protected: [6], volume: 580}
        WBR: {permitted: [6], volume: 90}
        NBL: {protected: [3], volume: 120}
        NBT: {protected: [8], volume: 560}
        NBR: {permitted: [8], volume: 125}
        SBL: {protected: [7], volume: 140}
        SBT: {protected: [4], volume: 470}
        SBR: {permitted: [4], volume: 105}
    '105':
      movements:
        EBL: {protected: [5], volume: 40}
        EBT: {protected: [2], volume: 1285}
        EBR: {permitted: [2], volume: 35}
        WBL: {protected: [1], volume: 35}
        WBT: {protected: [6], volume: 685}
        WBR: {permitted: [6], volume: 30}
        NBL: {protected: [3], volume: 35}
        NBT: {protected: [8], volume: 75}
        NBR: {permitted: [8], volume: 55}
        SBL: {protected: [7], volume: 60}
        SBT: {protected: [4], volume: 65}
        SBR: {permitted: [4], volume: 45}
    '106':
      speed_out: 35
      speed_in: 35
      movements:
        EBL: {protected: [5], volume: 60}
        EBT: {protected: [2], volume: 1220}
        EBR: {permitted: [2], volume: 120}
        WBL: {protected: [1], volume: 75}
        WBT: {protected: [6], volume: 680}
        WBR: {permitted: [6], volume: 30}
        NBL: {protected: [3], volume: 40}
        NBT: {protected: [8], volume: 70}
        NBR: {permitted: [8], volume: 35}
        SBL: {protected: [7], volume: 40}
        SBT: {protected: [4], volume: 115}
        SBR: {permitted: [4], volume: 30}
    '107':
      movements:
        EBL: {protected: [5], volume: 135}
        EBT: {protected: [2], volume: 1035}
        EBR: {permitted: [2], volume: 125}
        WBL: {protected: [1], volume: 80}
        WBT: {protected: [6], volume: 595}
        WBR: {permitted: [6], volume: 85}
        NBL: {protected: [3], volume: 100}
        NBT: {protected: [8], volume: 450}
        NBR: {permitted: [8], volume: 115}
        SBL: {protected: [7], volume: 120}
        SBT: {protected: [4], volume: 490}
        SBR: {permitted: [4], volume: 90}
- name: Evening
  schedule: Mon–Fri 15:30–19:00
  cycle: 130
  speed: 40
  controllers:
    '101':
      offset: 10
      reference: first-green
      coordinated: [2, 6]
      rings:
      - 1 2 | 3 4
      - 5 6 | 7 8
      phases:
        1: {split: 20, yellow: 3.5, all_red: 1.5, min_green: 5}
        2: {split: 58, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 19, recall: maximum}
        3: {split: 19, yellow: 3.5, all_red: 1.5, min_green: 5}
        4: {split: 33, yellow: 4, all_red: 2, min_green: 8, walk: 7, dont_walk: 18}
        5: {split: 17, yellow: 3.5, all_red: 1.5, min_green: 5}
        6: {split: 61, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 19, recall: maximum}
        7: {split: 17, yellow: 3.5, all_red: 1.5, min_green: 5}
        8: {split: 35, yellow: 4, all_red: 2, min_green: 8, walk: 7, dont_walk: 18}
    '102':
      offset: 0
      reference: first-green
      coordinated: [2, 6]
      rings:
      - 1 2 | 3 4
      - 6 5 | 7 8
      phases:
        1: {split: 15, yellow: 3.5, all_red: 1.5, min_green: 5}
        2: {split: 76, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 13, recall: maximum}
        3: {split: 14, yellow: 3.5, all_red: 1.5, min_green: 5}
        4: {split: 25, yellow: 3.5, all_red: 2, min_green: 8, walk: 4, dont_walk: 15}
        5: {split: 14, yellow: 3.5, all_red: 1.5, min_green: 5}
        6: {split: 77, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 13, recall: maximum}
        7: {split: 14, yellow: 3.5, all_red: 1.5, min_green: 5}
        8: {split: 25, yellow: 3.5, all_red: 2, min_green: 8, walk: 4, dont_walk: 15}
    '103':
      offset: 63
      reference: first-green
      coordinated: [2, 6]
      rings:
      - 2 1 | 3 4
      - 5 6 | 7 8
      phases:
        1: {split: 13, yellow: 3.5, all_red: 1.5, min_green: 5}
        2: {split: 81, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 13, recall: maximum}
        3: {split: 11, yellow: 3.5, all_red: 1.5, min_green: 5}
        4: {split: 25, yellow: 3.5, all_red: 2, min_green: 8, walk: 4, dont_walk: 15}
        5: {split: 11, yellow: 3.5, all_red: 1.5, min_green: 5}
        6: {split: 83, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 13, recall: maximum}
        7: {split: 11, yellow: 3.5, all_red: 1.5, min_green: 5}
        8: {split: 25, yellow: 3.5, all_red: 2, min_green: 8, walk: 4, dont_walk: 15}
    '104':
      offset: 77
      reference: first-green
      coordinated: [2, 6]
      rings:
      - 1 2 | 3 4
      - 6 5 | 7 8
      phases:
        1: {split: 21, yellow: 3.5, all_red: 1.5, min_green: 5}
        2: {split: 56, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 19, recall: maximum}
        3: {split: 20, yellow: 3.5, all_red: 1.5, min_green: 5}
        4: {split: 33, yellow: 4, all_red: 2, min_green: 8, walk: 7, dont_walk: 18}
        5: {split: 19, yellow: 3.5, all_red: 1.5, min_green: 5}
        6: {split: 58, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 19, recall: maximum}
        7: {split: 17, yellow: 3.5, all_red: 1.5, min_green: 5}
        8: {split: 36, yellow: 4, all_red: 2, min_green: 8, walk: 7, dont_walk: 18}
    '105':
      offset: 3
      reference: first-green
      coordinated: [2, 6]
      rings:
      - 2 1 | 3 4
      - 5 6 | 7 8
      phases:
        1: {split: 12, yellow: 3.5, all_red: 1.5, min_green: 5}
        2: {split: 82, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 13, recall: maximum}
        3: {split: 11, yellow: 3.5, all_red: 1.5, min_green: 5}
        4: {split: 25, yellow: 3.5, all_red: 2, min_green: 8, walk: 4, dont_walk: 15}
        5: {split: 12, yellow: 3.5, all_red: 1.5, min_green: 5}
        6: {split: 82, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 13, recall: maximum}
        7: {split: 11, yellow: 3.5, all_red: 1.5, min_green: 5}
        8: {split: 25, yellow: 3.5, all_red: 2, min_green: 8, walk: 4, dont_walk: 15}
    '106':
      offset: 1
      reference: first-green
      coordinated: [2, 6]
      rings:
      - 2 1 | 3 4
      - 5 6 | 7 8
      phases:
        1: {split: 11, yellow: 3.5, all_red: 1.5, min_green: 5}
        2: {split: 78, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 13, recall: maximum}
        3: {split: 16, yellow: 3.5, all_red: 1.5, min_green: 5}
        4: {split: 25, yellow: 3.5, all_red: 2, min_green: 8, walk: 4, dont_walk: 15}
        5: {split: 11, yellow: 3.5, all_red: 1.5, min_green: 5}
        6: {split: 78, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 13, recall: maximum}
        7: {split: 11, yellow: 3.5, all_red: 1.5, min_green: 5}
        8: {split: 30, yellow: 3.5, all_red: 2, min_green: 8, walk: 4, dont_walk: 15}
    '107':
      offset: 74
      reference: first-green
      coordinated: [2, 6]
      rings:
      - 2 1 | 3 4
      - 5 6 | 7 8
      phases:
        1: {split: 20, yellow: 3.5, all_red: 1.5, min_green: 5}
        2: {split: 59, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 19, recall: maximum}
        3: {split: 19, yellow: 3.5, all_red: 1.5, min_green: 5}
        4: {split: 32, yellow: 4, all_red: 2, min_green: 8, walk: 7, dont_walk: 18}
        5: {split: 17, yellow: 3.5, all_red: 1.5, min_green: 5}
        6: {split: 62, yellow: 4, all_red: 1.5, min_green: 15, walk: 7, dont_walk: 19, recall: maximum}
        7: {split: 16, yellow: 3.5, all_red: 1.5, min_green: 5}
        8: {split: 35, yellow: 4, all_red: 2, min_green: 8, walk: 7, dont_walk: 18}
  signals:
    '101':
      movements:
        EBL: {protected: [5], volume: 105}
        EBT: {protected: [2], volume: 725}
        EBR: {permitted: [2], volume: 100}
        WBL: {protected: [1], volume: 130}
        WBT: {protected: [6], volume: 1150}
        WBR: {permitted: [6], volume: 125}
        NBL: {protected: [3], volume: 130}
        NBT: {protected: [8], volume: 540}
        NBR: {permitted: [8], volume: 100}
        SBL: {protected: [7], volume: 105}
        SBT: {protected: [4], volume: 480}
        SBR: {permitted: [4], volume: 130}
    '102':
      movements:
        EBL: {protected: [5], volume: 75}
        EBT: {protected: [2], volume: 790}
        EBR: {permitted: [2], volume: 65}
        WBL: {protected: [1], volume: 80}
        WBT: {protected: [6], volume: 1250}
        WBR: {permitted: [6], volume: 75}
        NBL: {protected: [3], volume: 75}
        NBT: {protected: [8], volume: 110}
        NBR: {permitted: [8], volume: 65}
        SBL: {protected: [7], volume: 70}
        SBT: {protected: [4], volume: 105}
        SBR: {permitted: [4], volume: 80}
    '103':
      movements:
        EBL: {protected: [5], volume: 40}
        EBT: {protected: [2], volume: 835}
        EBR: {permitted: [2], volume: 50}
        WBL: {protected: [1], volume: 60}
        WBT: {protected: [6], volume: 1315}
        WBR: {permitted: [6], volume: 45}
        NBL: {protected: [3], volume: 45}
        NBT: {protected: [8], volume: 65}
        NBR: {permitted: [8], volume: 40}
        SBL: {protected: [7], volume: 35}
        SBT: {protected: [4], volume: 70}
        SBR: {permitted: [4], volume: 45}
    '104':
      movements:
        EBL: {protected: [5], volume: 120}
        EBT: {protected: [2], volume: 675}
        EBR: {permitted: [2], volume: 115}
        WBL: {protected: [1], volume: 145}
        WBT: {protected: [6], volume: 1140}
        WBR: {permitted: [6], volume: 135}
        NBL: {protected: [3], volume: 140}
        NBT: {protected: [8], volume: 510}
        NBR: {permitted: [8], volume: 105}
        SBL: {protected: [7], volume: 110}
        SBT: {protected: [4], volume: 590}
        SBR: {permitted: [4], volume: 140}
    '105':
      movements:
        EBL: {protected: [5], volume: 50}
        EBT: {protected: [2], volume: 795}
        EBR: {permitted: [2], volume: 45}
        WBL: {protected: [1], volume: 55}
        WBT: {protected: [6], volume: 1325}
        WBR: {permitted: [6], volume: 60}
        NBL: {protected: [3], volume: 45}
        NBT: {protected: [8], volume: 80}
        NBR: {permitted: [8], volume: 40}
        SBL: {protected: [7], volume: 45}
        SBT: {protected: [4], volume: 85}
        SBR: {permitted: [4], volume: 50}
    '106':
      speed_out: 35
      speed_in: 35
      movements:
        EBL: {protected: [5], volume: 35}
        EBT: {protected: [2], volume: 795}
        EBR: {permitted: [2], volume: 50}
        WBL: {protected: [1], volume: 40}
        WBT: {protected: [6], volume: 1290}
        WBR: {permitted: [6], volume: 45}
        NBL: {protected: [3], volume: 95}
        NBT: {protected: [8], volume: 125}
        NBR: {permitted: [8], volume: 70}
        SBL: {protected: [7], volume: 40}
        SBT: {protected: [4], volume: 75}
        SBR: {permitted: [4], volume: 55}
    '107':
      movements:
        EBL: {protected: [5], volume: 100}
        EBT: {protected: [2], volume: 700}
        EBR: {permitted: [2], volume: 105}
        WBL: {protected: [1], volume: 135}
        WBT: {protected: [6], volume: 1115}
        WBR: {permitted: [6], volume: 120}
        NBL: {protected: [3], volume: 125}
        NBT: {protected: [8], volume: 520}
        NBR: {permitted: [8], volume: 95}
        SBL: {protected: [7], volume: 100}
        SBT: {protected: [4], volume: 470}
        SBR: {permitted: [4], volume: 135}
