# yaml-language-server: $schema=schema.json
#
# The studies that `snakemake --cores N` runs, each into results/<name>/. A study is a scenario
# (docs/configuration.md) and a sweep (docs/sweeps.md). Paths are relative to this file.

# The folder that holds Hjorring/ and Hadsund/ (docs/thesis.md). It adds the studies of danish.yaml.
# danish_data: ../../danish

studies:
  # Thesis figures 5, 7 and 8: a continuous wave over a wedge.
  wedge:
    terrain: {points: [[0, 0], [2500, 50], [5000, 0]]}
    transmitter: {height_m: 10}
    receivers:
      distance_m: {start: 250, stop: 5000, step: 10}
      height_m: 10
    sweep:
      method: [mfie, efie, utd]
      frequency_hz: [100e6, 1e9]
      segments_per_wavelength: [0.5, 2, 5]
      formulation: [corrected, thesis]
    exclude:
      - {method: [mfie, utd], formulation: thesis}
    figures: [wedge]

  # Chapter 4, figures 16 to 28: a pulse over two wedges.
  double_wedge:
    terrain: &two_wedges {points: [[0, 0], [50, 2], [100, 0], [150, 2], [200, 0]]}
    transmitter: {height_m: 5}
    receivers: {distance_m: 200}
    pulse: &thesis_pulse
      peak_frequency_hz: 850e6
      order: 2
      delay_s: 4e-9
      duration_s: 8e-9
      sampling_rate_hz: 40e9
    segments_per_wavelength: 0.5
    solver: dense  # every pair of segments is summed, as in the thesis
    sweep:
      method: [mfie_ift, efie_ift, td_mfie, td_efie, td_mfie_fft, td_efie_fft, td_utd]
      pulse.sampling_rate_hz: [10e9, 20e9, 40e9, 80e9]
      receivers.height_m: [5, 15, 30, 90]
    exclude:
      - {method: [mfie_ift, efie_ift, td_mfie, td_efie, td_utd], pulse.sampling_rate_hz: 80e9}
    exclusive: currents
    figures: [pulses, currents, convergence]

  # Table 1. This study and the next two reuse the currents above.
  run_times:
    terrain: *two_wedges
    transmitter: {height_m: 5}
    receivers: &mast {distance_m: 200, height_m: [5, 15, 30, 90]}
    pulse: *thesis_pulse
    segments_per_wavelength: 0.5
    solver: dense
    sweep:
      method: [mfie_ift, efie_ift, td_mfie, td_efie, td_mfie_fft, td_efie_fft, td_utd]
    exclusive: all
    figures: [table_1]

  # What the two corrections to the thesis are worth.
  formulations:
    terrain: *two_wedges
    transmitter: {height_m: 5}
    receivers: *mast
    pulse: *thesis_pulse
    segments_per_wavelength: 0.5
    solver: dense
    sweep:
      method: [td_mfie_fft, td_efie_fft]
      formulation: [corrected, thesis]
    exclusive: currents
    figures: [formulations]

  # The rays that the thesis left out.
  diffraction:
    terrain: *two_wedges
    transmitter: {height_m: 5}
    receivers: *mast
    pulse: *thesis_pulse
    segments_per_wavelength: 0.5
    solver: dense
    sweep:
      method: [efie_ift, td_utd]
      diffraction: [single, double, triple]
    exclude:
      - {method: efie_ift, diffraction: [double, triple]}
    exclusive: currents
    figures: [diffraction]

  # What ground and polarisation do to the pulse.
  ground:
    terrain: *two_wedges
    transmitter: {height_m: 5}
    receivers: {distance_m: 200, height_m: 30}
    pulse: *thesis_pulse
    method: mfie_ift
    sweep:
      ground: [ideal, average, sea]
      polarization: [vertical, horizontal]

  # Real terrain: a route across the elevation sample that matplotlib ships.
  route:
    terrain: {sample: jacksboro}
    transmitter: {height_m: 30, power_dbm: 40, gain_dbi: 6}
    receivers:
      distance_m: {start: 200, stop: 4990, step: 10}
      height_m: 10
    method: mfie
    frequency_hz: 435e6
    ground: average
    earth: {k_factor: 1.333}

  # The field above the same route.
  route_map:
    terrain: {sample: jacksboro}
    transmitter: {height_m: 30}
    receivers:
      distance_m: {start: 500, stop: 4990, step: 10}
      height_m: {start: 2, stop: 140, step: 1}
    method: mfie
    frequency_hz: 144e6
    tolerance_db: 0.5

  # Across the Cumberland Mountains: the best estimate, beside its physics and its empirical half.
  mountains:
    preset: real_world
    terrain: {sample: jacksboro, start: [36.61, -84.17], end: [36.55, -84.31]}
    transmitter: {height_m: 30}
    receivers:
      distance_m: {start: 500, step: 25}
      height_m: 10
    frequency_hz: 435e6
    sweep:
      method: [hybrid, pe, p1812]

  # The field in and behind two stands of trees.
  forest:
    terrain: {points: [[0, 0], [1500, 25], [3000, 5], [4000, 10]]}
    transmitter: {height_m: 30}
    receivers:
      distance_m: {start: 500, step: 10}
      height_m: {start: 1, stop: 80, step: 1}
    frequency_hz: 900e6
    ground: average
    clutter:
      - {from_m: 1200, to_m: 1700, kind: forest}
      - {from_m: 2600, to_m: 3200, kind: forest, height_m: 20}
    method: pe
    tolerance_db: 1

  # A surface duct over the sea carries the wave far beyond the horizon.
  duct:
    terrain: {points: [[0, 0], [120 km, 0]]}
    transmitter: {height_m: 30}
    receivers:
      distance_m: {start: 5 km, step: 500}
      height_m: {start: 2, stop: 300, step: 2}
    frequency_hz: 3e9
    ground: sea
    atmosphere: {altitude_m: [0, 100, 150, 300], m_units: [330, 342, 310, 328]}
    method: pe
    tolerance_db: 1

  # Where can a mast be heard? A map over the elevation sample that matplotlib ships.
  coverage:
    preset: real_world
    terrain: {sample: jacksboro}
    transmitter: {position: [36.5883, -84.2467], name: Mast, height_m: 30, power_dbm: 30}
    area: {radius_m: 6000, pixel_m: 120, height_m: 2, radials: 160, threshold_dbm: -110}
    frequency_hz: 144e6

  # How high a mast, and which band? 1,000 cases over the same route.
  masts:
    terrain: {sample: jacksboro}
    receivers:
      distance_m: {start: 500, step: 50}
      height_m: 10
    method: mfie
    tolerance_db: 0.5
    sweep:
      transmitter.height_m: {start: 6, stop: 84, step: 2}
      frequency_hz: {start: 50e6, stop: 500e6, count: 25, spacing: log}
