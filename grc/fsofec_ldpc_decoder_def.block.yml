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

value: ${ fsofec.generic_decoder(fsofec.LdpcDecoder(code, algorithm, iterations, skip)) }

asserts:
- ${ isinstance(code, fsofec.LdpcCode) }
- ${ 1 <= iterations <= 10000 and algorithm in ("sum-product", "layered") }

templates:
  imports: from gnuradio import fsofec
  var_make: self.${id} = ${id} = fsofec.generic_decoder(fsofec.LdpcDecoder(${code}, ${algorithm}, ${iterations}, ${skip}))

documentation: |
  For the FEC Extended, Tagged and Async decoders. The input is LLRs, positive for 1.

  Code: the id of an LDPC Code block.

  Algorithm: flooding sum-product, or the quicker layered min-sum.

  Iterations: at most; it stops once the checks hold.

  Skip Hopeless: spare the full decode when the LLRs hold too little information. They must
  then be true to scale.

file_format: 1
