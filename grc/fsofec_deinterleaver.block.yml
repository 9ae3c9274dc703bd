id: fsofec_deinterleaver
label: FSO Deinterleaver
flags: [python]

parameters:
- id: length
  label: Codeword Length
  dtype: int
  default: '2048'
- id: depth
  label: Depth
  dtype: int
  default: '10'
- id: shuffle
  label: Shuffle
  dtype: bool
  default: 'True'

inputs:
- domain: stream
  dtype: float

outputs:
- domain: stream
  dtype: float

asserts:
- ${ length > 0 and depth > 0 and length * depth <= 2**23 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.deinterleaver(${length}, ${depth}, ${shuffle})

documentation: |
  Undoes the interleaver, on LLRs.

  Codeword Length: the rows.

  Depth: codewords in a block.

  Shuffle: take the columns in a fixed random order, which a polar code needs under fading.

file_format: 1
