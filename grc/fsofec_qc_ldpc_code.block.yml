id: fsofec_qc_ldpc_code
label: QC-LDPC Code
flags: [show_id, python]

parameters:
- id: rate
  label: Rate
  dtype: string
  default: 1/2
  options: [1/4, 1/3, 1/2, 2/3, 3/4, 5/6]

value: ${ fsofec.qc_ldpc_code(rate) }

templates:
  imports: from gnuradio import fsofec
  var_make: self.${id} = ${id} = fsofec.qc_ldpc_code(${rate})

documentation: |
  A long quasi-cyclic code for the QC-LDPC encoder and decoder. Its n and k can be used
  elsewhere.

  Rate: of a code of 18,432 bits.

file_format: 1
