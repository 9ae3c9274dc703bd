id: fsofec_scppm_code
label: SCPPM Code
flags: [show_id, python]

parameters:
- {id: order, label: PPM Order, dtype: int, default: '16', options: ['4', '8', '16', '32', '64', '128', '256']}
- {id: rate, label: Rate, dtype: string, default: 1/2, options: [1/3, 1/2, 2/3]}

value: ${ fsofec.ScppmCode(order, rate) }

templates:
  imports: from gnuradio import fsofec
  var_make: self.${id} = ${id} = fsofec.ScppmCode(${order}, ${rate})

documentation: |
  The code of CCSDS 142.0-B-1, for the SCPPM encoder and decoder. Its k, order and symbols can
  be used elsewhere.

  PPM Order: the slots that a pulse can take.

  Rate: of the convolutional code.

file_format: 1
