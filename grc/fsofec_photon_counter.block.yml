id: fsofec_photon_counter
label: Photon Counter
flags: [python]

parameters:
- {id: samples_per_slot, label: Samples a Pulse, dtype: real, default: link.samples_per_slot}
- {id: photons, label: Photons a Pulse, dtype: real, default: '2'}
- {id: background, label: Background a Slot, dtype: real, default: '0.2'}
- {id: jitter, label: Jitter (slots), dtype: real, default: '0'}
- {id: dead_time, label: Dead Time (slots), dtype: real, default: '0'}
- {id: seed, label: Seed, dtype: int, default: '0', hide: part}

inputs:
- {domain: stream, dtype: float}

outputs:
- {domain: stream, dtype: float}

asserts:
- ${ samples_per_slot > 0 }
- ${ 0 <= photons <= 1000 and 0 <= background <= 1000 }
- ${ min(jitter, dead_time, seed) >= 0 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.photon_counter(${samples_per_slot}, ${photons}, ${background}, ${jitter}, ${dead_time}, ${seed})

documentation: |
  Light in; the photons that are detected in each sample out. For fading, put it after a
  Turbulence Channel whose SNR is 300 dB.

  Samples a Pulse: of the input and the output.

  Photons a Pulse: their mean in a slot whose light is 1.

  Background a Slot: the mean of the stray photons.

  Jitter (slots): the standard deviation of the photons' times.

  Dead Time (slots): for which it is blind after each photon.

  Seed: for the photons.

file_format: 1
