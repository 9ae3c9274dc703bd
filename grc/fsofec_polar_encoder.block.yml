id: fsofec_polar_encoder
label: FSO Polar Encoder
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code

inputs:
- domain: stream
  dtype: byte

outputs:
- domain: stream
  dtype: byte

asserts:
- ${ isinstance(code, fsofec.PolarCode) }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.polar_encoder(${code})

documentation: |
  k bits in, n bits out, one a byte. A last partial word is filled with 0101...

  Code: the id of a Polar Code block.

file_format: 1
