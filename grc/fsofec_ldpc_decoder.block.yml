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
  options: [sum-product, layered, quantized]
- id: iterations
  label: Iterations
  dtype: int
  default: '50'
- id: skip
  label: Skip Hopeless
  dtype: bool
  default: 'False'
  hide: part
- id: bits
  label: Bit Width
  dtype: int
  default: '8'
  hide: ${ 'none' if algorithm == 'quantized' else 'all' }
- id: llr_range
  label: Range
  dtype: real
  default: '8'
  hide: ${ 'none' if algorithm == 'quantized' else 'all' }
- id: cap
  label: Gallager Cap
  dtype: real
  default: '8'
  hide: ${ 'none' if algorithm == 'quantized' else 'all' }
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
- ${ isinstance(code, fsofec.LdpcCode) }
- ${ 1 <= iterations <= 10000 and algorithm in ("sum-product", "layered", "quantized") }
- ${ 2 <= bits <= 16 and 0.5 <= llr_range <= 64 and 0.5 <= cap <= 64 }
- ${ 1 <= threads <= 256 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.ldpc_decoder(${code}, ${algorithm}, ${iterations}, ${skip}, ${threads}, ${bits}, ${llr_range}, ${cap})
  callbacks:
  - set_effort(${iterations})

documentation: |
  n LLRs in, positive for 1; k bits out. Each word has a "verdict" tag: passed, failed, erased
  or unchecked. Iterations can change while running.

  Negate LLRs that are positive for 0. With the wrong sign and no CRC, every word can pass
  with all its bits inverted.

  Code: the id of an LDPC Code block.

  Algorithm: flooding sum-product, the quicker layered min-sum, or sum-product quantized as in
  an FPGA.

  Iterations: at most; it stops once the checks hold.

  Skip Hopeless: spare the full decode when the LLRs hold too little information. They must
  then be true to scale.

  Bit Width: of the quantized decoder's messages.

  Range: their largest LLR.

  Gallager Cap: where -ln tanh(x / 2) is cut off.

  Threads: they share the codewords, which keep their order.

file_format: 1
