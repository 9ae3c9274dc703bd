id: fsofec_ldpc_encoder
label: FSO LDPC Encoder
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
- ${ isinstance(code, fsofec.LdpcCode) }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.ldpc_encoder(${code})

documentation: |
  k bits in, n bits out, one a byte. A last partial word is filled with 0101...

  Code: the id of an LDPC Code block.

file_format: 1
