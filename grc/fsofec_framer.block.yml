id: fsofec_framer
label: Pilot and Preamble Framer
flags: [python]

parameters:
- id: frame
  label: Frame Format
  dtype: raw
  default: frame

inputs:
- domain: stream
  dtype: byte

outputs:
- domain: stream
  dtype: byte

asserts:
- ${ frame.payload > 0 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.framer(${frame})

documentation: |
  Adds preambles and pilots to bits. The last frame is filled with 0101...

  Frame Format: the id of a Frame Format block.

file_format: 1
