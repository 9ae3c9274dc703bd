id: fsofec_to_sideband
label: To Sideband
flags: [python]

inputs:
- domain: stream
  dtype: float

outputs:
- domain: stream
  dtype: complex

templates:
  imports: from gnuradio import fsofec
  make: fsofec.ToSideband()

documentation: |
  A real waveform on a subcarrier to a radio's complex samples: its positive frequencies
  alone. They overshoot the input by about a fifth, so keep it under 0.8 of full scale.

file_format: 1
