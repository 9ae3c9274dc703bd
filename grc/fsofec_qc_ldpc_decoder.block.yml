id: fsofec_qc_ldpc_decoder
label: QC-LDPC Decoder
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: iterations
  label: Iterations
  dtype: int
  default: '50'
- id: skip
  label: Skip Hopeless
  dtype: bool
  default: 'False'
  hide: part
- id: threads
  label: Threads
  dtype: int
  default: '1'
  hide: part

inputs:
- domain: stream
  dtype: float

outputs:
- domain: stream
  dtype: byte

asserts:
- ${ isinstance(code, fsofec.QcLdpcCode) }
- ${ 1 <= iterations <= 10000 }
- ${ 1 <= threads <= 256 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.qc_ldpc_decoder(${code}, ${iterations}, ${skip}, ${threads})
  callbacks:
  - set_effort(${iterations})

documentation: |
  n LLRs in, positive for 1; k bits out. Each word has a "verdict" tag.

  Code: the id of a QC-LDPC Code block.

  Iterations: at most; it can change while running.

  Skip Hopeless: spare the decode when the LLRs hold too little information. They must then be
  true to scale.

  Threads: they share the codewords, which keep their order.

file_format: 1
