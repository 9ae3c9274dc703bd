id: fsofec_qc_ldpc_matrix
label: QC-LDPC Code from Matrix
flags: [show_id, python]

parameters:
- {id: matrix, label: Base Matrix, dtype: string, default: nr-bg1, options: [nr-bg1, nr-bg2]}
- {id: lift, label: Lifting Size, dtype: int, default: '0'}
- {id: n, label: n, dtype: int, default: '0'}
- {id: k, label: k, dtype: int, default: '0'}
- {id: punctured, label: Punctured Columns, dtype: raw, default: None, hide: part}
- {id: shortened, label: Shortened Columns, dtype: raw, default: '[]', hide: part}

value: ${ fsofec.qc_ldpc_code("1/2", matrix, lift or None, punctured, shortened, n or None, k or None) }

templates:
  imports: from gnuradio import fsofec
  var_make: self.${id} = ${id} = fsofec.qc_ldpc_code("1/2", ${matrix}, ${lift} or None, ${punctured}, ${shortened}, ${n} or None, ${k} or None)

documentation: |
  Any quasi-cyclic code, for the QC-LDPC encoder and decoder. Its n and k can be used elsewhere.

  Base Matrix: one of 5G's two base graphs, or a file of shifts.

  Lifting Size: 0 takes the file's, or the one that 5G takes for k.

  n: the bits that are sent; 0 means a file's all, or rate 1/2 for 5G.

  k: the information bits; 0 means all, and fewer shorten the code.

  Punctured Columns: a list of those that are not sent, from 0; None takes the matrix's own.

  Shortened Columns: a list of those that are zero and not sent.

file_format: 1
