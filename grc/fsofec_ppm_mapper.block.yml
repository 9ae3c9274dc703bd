id: fsofec_ppm_mapper
label: PPM Mapper
flags: [python]

parameters:
- {id: order, label: PPM Order, dtype: int, default: '16', options: ['4', '8', '16', '32', '64', '128', '256']}

inputs:
- {domain: stream, dtype: byte}

outputs:
- {domain: stream, dtype: byte}

templates:
  imports: from gnuradio import fsofec
  make: fsofec.ppm_mapper(${order})

documentation: |
  Symbols in; a 0 or a 1 for each slot out, for the OOK Modulator.

  PPM Order: the slots that a pulse can take. A quarter as many guard slots follow them.

file_format: 1
