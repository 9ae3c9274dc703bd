id: fsofec_polar_decoder
label: FSO Polar Decoder
flags: [python]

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
- ${ isinstance(code, fsofec.PolarCode) }
- ${ 1 <= list_size <= 64 }
- ${ 1 <= threads <= 256 }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.polar_decoder(${code}, ${list_size}, ${adaptive}, ${skip}, ${threads})
  callbacks:
  - set_effort(${list_size})

documentation: |
  n LLRs in, positive for 1; k bits out. Each word has a "verdict" tag: passed, failed, erased
  or unchecked. List Size can change while running.

  Code: the id of a Polar Code block.

  List Size: 1 is SC; at most 64.

  Adaptive: try SC and a short list first. It needs a CRC.

  Skip Hopeless: spare the full decode when the LLRs hold too little information. They must
  then be true to scale.

  Threads: they share the codewords, which keep their order.

file_format: 1
