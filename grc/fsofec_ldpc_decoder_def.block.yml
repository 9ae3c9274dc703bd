id: fsofec_ldpc_decoder_def
label: FSO LDPC Decoder Definition
flags: [show_id, python]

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

value: ${ fsofec.generic_decoder(fsofec.LdpcDecoder(code, algorithm, iterations, skip, bits, llr_range, cap)) }

asserts:
- ${ isinstance(code, fsofec.LdpcCode) }
- ${ 1 <= iterations <= 10000 and algorithm in ("sum-product", "layered", "quantized") }
- ${ 2 <= bits <= 16 and 0.5 <= llr_range <= 64 and 0.5 <= cap <= 64 }

templates:
  imports: from gnuradio import fsofec
  var_make: self.${id} = ${id} = fsofec.generic_decoder(fsofec.LdpcDecoder(${code}, ${algorithm}, ${iterations}, ${skip}, ${bits}, ${llr_range}, ${cap}))

documentation: |
  For the FEC Extended, Tagged and Async decoders. The input is LLRs, positive for 1.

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

file_format: 1
