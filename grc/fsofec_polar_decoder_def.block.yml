id: fsofec_polar_decoder_def
label: FSO Polar Decoder Definition
flags: [show_id, python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: list_size
  label: List Size
  dtype: int
  default: '32'
- id: adaptive
  label: Adaptive
  dtype: bool
  default: 'True'
- id: skip
  label: Skip Hopeless
  dtype: bool
  default: 'False'
  hide: part

value: ${ fsofec.generic_decoder(fsofec.PolarDecoder(code, list_size, adaptive, skip)) }

asserts:
- ${ isinstance(code, fsofec.PolarCode) }
- ${ 1 <= list_size <= 64 }

templates:
  imports: from gnuradio import fsofec
  var_make: self.${id} = ${id} = fsofec.generic_decoder(fsofec.PolarDecoder(${code}, ${list_size}, ${adaptive}, ${skip}))

documentation: |
  For the FEC Extended, Tagged and Async decoders. The input is LLRs, positive for 1.

  Code: the id of a Polar Code block.

  List Size: 1 is SC; at most 64.

  Adaptive: try SC and a short list first. It needs a CRC.

  Skip Hopeless: spare the full decode when the LLRs hold too little information. They must
  then be true to scale.

file_format: 1
