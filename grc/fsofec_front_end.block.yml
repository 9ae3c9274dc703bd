id: fsofec_front_end
label: Optical Front End
flags: [python]

parameters:
- {id: sample_rate, label: Sample Rate, dtype: real, default: 12e9}
- {id: bandwidth, label: Bandwidth (Hz), dtype: real, default: 2e9}
- {id: drive, label: Drive, dtype: real, default: '0.5'}

inputs:
- {domain: stream, dtype: float}

outputs:
- {domain: stream, dtype: float}

asserts:
- ${ sample_rate > 0 and bandwidth >= 0 }
- ${ 0 <= drive <= 1 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.front_end(${sample_rate}, ${bandwidth}, ${drive})

documentation: |
  A Mach-Zehnder modulator at quadrature and a one-pole low-pass, for an intensity from 0 to 1. It
  adds no noise.

  Sample Rate: of the stream.

  Bandwidth (Hz): where the response is 3 dB down; 0 is flat.

  Drive: the swing from 0 to 1 over the half-wave voltage; 0 is linear.

file_format: 1
