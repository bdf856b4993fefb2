# yaml-language-server: $schema=schema.json
#
# `make narrowing`: marching against the inverse transform, as the thesis's pulse is stretched and
# shortened. The mesh and the sampling rate follow the pulse's band.

studies:
  narrowing:
    terrain: {points: [[0, 0], [50, 2], [100, 0], [150, 2], [200, 0]]}
    transmitter: {height_m: 5}
    receivers: {distance_m: 200, height_m: [5, 15, 30]}
    segments_per_wavelength: 0.5
    sweep:
      method: [mfie_ift, efie_ift, td_mfie_fft, td_efie_fft]
      pulse:
        - {peak_frequency_hz: 212.5e6, sampling_rate_hz: 10e9}
        - {peak_frequency_hz: 425e6, sampling_rate_hz: 20e9}
        - {peak_frequency_hz: 850e6, sampling_rate_hz: 40e9}
        - {peak_frequency_hz: 1700e6, sampling_rate_hz: 80e9}
        - {peak_frequency_hz: 3400e6, sampling_rate_hz: 160e9}
    exclusive: all
    figures: [narrowing]
