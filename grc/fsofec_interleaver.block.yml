id: fsofec_interleaver
label: FSO Interleaver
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
  dtype: byte

outputs:
- domain: stream
  dtype: byte

asserts:
- ${ length > 0 and depth > 0 and length * depth <= 2**23 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.interleaver(${length}, ${depth}, ${shuffle})

documentation: |
  Writes codewords as rows and reads them by columns.

  Codeword Length: the rows.

  Depth: codewords in a block.

  Shuffle: take the columns in a fixed random order, which a polar code needs under fading.

file_format: 1
