id: fsofec_from_sideband
label: From Sideband
flags: [python]

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: stream
  dtype: float

templates:
  imports: from gnuradio import fsofec
  make: fsofec.FromSideband()

documentation: |
  A radio's complex samples to the real waveform of their positive frequencies.

file_format: 1
