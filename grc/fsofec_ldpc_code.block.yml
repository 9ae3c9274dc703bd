id: fsofec_ldpc_code
label: LDPC Code
flags: [show_id, python]

parameters:
- id: matrix
  label: Matrix
  dtype: string
  default: regular
  options: [regular, gallager]
- id: n
  label: Length
  dtype: int
  default: '0'
- id: k
  label: Information Bits
  dtype: int
  default: '0'
- id: crc
  label: CRC
  dtype: string
  default: none
  options: [none, crc8, crc11, crc16-ccitt, crc24c, crc32]
- id: column_weight
  label: Column Weight
  dtype: int
  default: '3'
  hide: part
- id: seed
  label: Seed
  dtype: int
  default: '1'
  hide: part

value: ${ fsofec.ldpc_code(matrix, n or None, k or None, crc, column_weight, seed) }

asserts:
- ${ n >= 0 and k >= 0 and seed >= 0 }
- ${ 2 <= column_weight <= 16 }

templates:
  imports: from gnuradio import fsofec
  var_make: self.${id} = ${id} = fsofec.ldpc_code(${matrix}, ${n} or None, ${k} or None, ${crc}, ${column_weight}, ${seed})

documentation: |
  An LDPC code for the encoder and decoder blocks. Its n and k can be used elsewhere.

  Matrix: regular, gallager, or a file: an alist, rows of bits or a base matrix of shifts.

  Length: 0 means 2048 (2016 for gallager), or the file's.

  Information Bits: 0 means rate 1/2, or the file's.

  CRC: a name, none, or a polynomial with its leading term, such as 0x11021.

  Column Weight: of a regular matrix.

  Seed: of a regular matrix.

file_format: 1
