id: fsofec_qc_ldpc_encoder
label: QC-LDPC Encoder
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
- ${ isinstance(code, fsofec.QcLdpcCode) }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.qc_ldpc_encoder(${code})

documentation: |
  k bits in, n bits out, one bit a byte.

  Code: the id of a QC-LDPC Code block.

file_format: 1
