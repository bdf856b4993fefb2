# yaml-language-server: $schema=schema.json
#
# Two small studies, to try an installation or a cluster profile:
#   snakemake --cores 2 --configfile config/tiny.yaml

studies:
  tiny_pulse:
    terrain: {points: [[0, 0], [10, 0.5], [20, 0]]}
    transmitter: {height_m: 1.5}
    receivers: {distance_m: 20, height_m: [1.5, 3]}
    pulse: {peak_frequency_hz: 850e6}
    segments_per_wavelength: 0.5
    sweep:
      method: [td_mfie_fft, td_utd]
      pulse.sampling_rate_hz: [20e9, 30e9]

  tiny_route:
    terrain: {points: [[0, 0], [500, 12], [1000, 0]]}
    transmitter: {height_m: 10}
    receivers:
      distance_m: {start: 100, stop: 1000, step: 20}
      height_m: 2
    frequency_hz: 300e6
    sweep:
      method: [mfie, utd]
