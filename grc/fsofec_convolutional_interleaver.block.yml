id: fsofec_convolutional_interleaver
label: Convolutional Interleaver
flags: [python]

parameters:
- id: length
  label: Codeword Length
  dtype: int
  default: '18432'
- id: depth
  label: Depth
  dtype: int
  default: '129'

inputs:
- domain: stream
  dtype: byte

outputs:
- domain: stream
  dtype: byte

asserts:
- ${ 1 <= depth <= min(4096, length) and length <= 65536 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.convolutional_interleaver(${length}, ${depth})

documentation: |
  Spreads each codeword over Depth frames. Places without a codeword, at the start and the end,
  hold the value 2, whose bit is 0.

  Codeword Length: also the length of a frame.

  Depth: the frames over which a codeword is spread: the span over a frame's time.

file_format: 1
