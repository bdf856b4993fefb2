studies:
  route:
    terrain: {points: [[0, 0], [500, 12], [1000, 0]]}
    transmitter: {height_m: 10}
    receivers: {distance_m: [600, 1000], height_m: 2}
    frequency_hz: 50e6
    sweep: {method: [mfie, knife_edge]}
  areas:
    terrain: {sample: jacksboro}
    transmitter: {height_m: 20, power_dbm: 30}
    area: {radius_m: 600, pixel_m: 200, height_m: 2, radials: 16, threshold_dbm: -70}
    frequency_hz: 144e6
    tolerance_db: 1
    cases:
      - {transmitter.name: East, transmitter.position: [36.5883, -84.2467]}
      - {transmitter.name: West, transmitter.position: [36.5858, -84.2527]}
    sweep: {method: [pe, knife_edge]}
