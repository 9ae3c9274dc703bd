id: fsofec_convolutional_deinterleaver
label: Convolutional Deinterleaver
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
  dtype: float

outputs:
- domain: stream
  dtype: float

asserts:
- ${ 1 <= depth <= min(4096, length) and length <= 65536 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.convolutional_deinterleaver(${length}, ${depth})

documentation: |
  Undoes the interleaver on LLRs, which it keeps in 8 bits. Its input must start with the
  interleaver's first frame; the Resilient Unpacker needs no such thing.

  Codeword Length: also the length of a frame.

  Depth: the frames over which a codeword is spread: the span over a frame's time.

file_format: 1
