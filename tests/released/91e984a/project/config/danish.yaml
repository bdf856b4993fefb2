# yaml-language-server: $schema=schema.json
#
# The measured Danish routes. They run when `danish_data` names their folder, to which the paths
# below are relative. The first 500 m of the measurements are unreliable, and are not counted.

studies:
  # Thesis figures 6 and 9 to 14.
  hjorringvej: &hjorringvej
    terrain: {file: Hjorring/Hjorring.dhm}
    transmitter: {height_m: 10.4}
    receivers:
      distance_m: {start: 100, stop: 11100, step: 10}
      height_m: 2.4
    measurements:
      files:
        - [143.9e6, Hjorring/mhjo144.10m]
        - [435e6, Hjorring/mhjo435.10m]
        - [970e6, Hjorring/mhjo970.10m]
        - [1900e6, Hjorring/mhjo1900.10m]
      quantity: path_gain_db
      from_m: 500
    sweep:
      method: [mfie, efie]
      frequency_hz: &frequencies [143.9e6, 435e6, 970e6, 1900e6]
      segments_per_wavelength: [0.5, 3]
    figures: [measured, errors]

  # Ideal ground on a flat earth, beside average ground on a 4/3 earth.
  hjorringvej_ground: &grounds
    <<: *hjorringvej
    method: mfie
    sweep:
      frequency_hz: *frequencies
      ground: [ideal, average]
      earth: [flat, {k_factor: 1.333}]
    exclude:
      - {ground: ideal, earth: {k_factor: 1.333}}
      - {ground: average, earth: flat}
    figures: [errors]

  hadsund_ground:
    <<: *grounds
    terrain: {file: Hadsund/Hadsund.dhm}
    receivers:
      distance_m: {start: 100, stop: 7950, step: 10}
      height_m: 2.4
    measurements:
      files:
        - [143.9e6, Hadsund/mhad144.10m]
        - [435e6, Hadsund/mhad435.10m]
        - [970e6, Hadsund/mhad970.10m]
        - [1900e6, Hadsund/mhad1900.10m]
      quantity: path_gain_db
      from_m: 500
