id: fsofec_polar_encoder_def
label: FSO Polar Encoder Definition
flags: [show_id, python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: mtu
  label: MTU (bytes)
  dtype: int
  default: '1500'
  hide: part

value: ${ fsofec.generic_encoder(fsofec.PolarEncoder(code), mtu) }

asserts:
- ${ isinstance(code, fsofec.PolarCode) }
- ${ mtu > 0 }

templates:
  imports: from gnuradio import fsofec
  var_make: self.${id} = ${id} = fsofec.generic_encoder(fsofec.PolarEncoder(${code}), ${mtu})

documentation: |
  For the FEC Extended, Tagged and Async encoders. A packet becomes whole codewords, the last
  filled with 0101...

  Code: the id of a Polar Code block.

  MTU (bytes): must equal the Tagged or Async block's.

file_format: 1
