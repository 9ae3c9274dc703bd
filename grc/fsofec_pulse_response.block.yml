id: fsofec_pulse_response
label: Pulse Response
flags: [python]

parameters:
- {id: sample_rate, label: Sample Rate, dtype: real, default: link.sample_rate}
- {id: bandwidth, label: Bandwidth (Hz), dtype: real, default: 3e6}
- {id: response, label: Response File, dtype: file_open, default: ''}
- id: samples_per_slot
  label: Samples a Pulse
  dtype: real
  default: link.samples_per_slot
  hide: ${ 'none' if response else 'part' }

inputs:
- {domain: stream, dtype: float}

outputs:
- {domain: stream, dtype: float}

asserts:
- ${ sample_rate > 0 and samples_per_slot >= 1 }
- ${ bandwidth >= 0 }

templates:
  imports: from gnuradio import fsofec
  make: |-
    fsofec.pulse_response(${sample_rate}, ${bandwidth}, fsofec.read_response(${response}, ${sample_rate}, ${samples_per_slot}) if ${response} else [])
  callbacks:
  - set_bandwidth(${bandwidth})

documentation: |
  What a slow LED, a slow photodiode or an echo does to the pulses. Put it before the Turbulence
  Channel. The bandwidth can change while running.

  Sample Rate: of the input.

  Bandwidth (Hz): where a one-pole low-pass is 3 dB down; 0 is flat.

  Response File: the measured answer to one lit pulse, with the dark level at 0, in any capture
  format. A file that states no rate has one value a pulse. It is scaled so that steady light
  stays at 1, and delays the signal by as much as it has before its peak. Empty means none.

  Samples a Pulse: the length of the pulse that the file answers.

file_format: 1
