id: fsofec_ldpc_decoder
label: FSO LDPC Decoder
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: algorithm
  label: Algorithm
  dtype: string
  default: sum-product
  options: [sum-product, layered]
- id: iterations
  label: Iterations
  dtype: int
  default: '50'
- id: skip
  label: Skip Hopeless
  dtype: bool
  default: 'False'
  hide: part

inputs:
- domain: stream
  dtype: float

outputs:
- domain: stream
  dtype: byte

asserts:
- ${ isinstance(code, fsofec.LdpcCode) }
- ${ 1 <= iterations <= 10000 and algorithm in ("sum-product", "layered") }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.ldpc_decoder(${code}, ${algorithm}, ${iterations}, ${skip})
  callbacks:
  - set_effort(${iterations})

documentation: |
  n LLRs in, positive for 1; k bits out. Each word has a "verdict" tag: passed, failed, erased
  or unchecked. Iterations can change while running.

  Code: the id of an LDPC Code block.

  Algorithm: flooding sum-product, or the quicker layered min-sum.

  Iterations: at most; it stops once the checks hold.

  Skip Hopeless: spare the full decode when the LLRs hold too little information. They must
  then be true to scale.

file_format: 1
