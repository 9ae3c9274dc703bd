id: fsofec_scppm_encoder
label: SCPPM Encoder
flags: [python]

parameters:
- {id: code, label: Code, dtype: raw, default: code}

inputs:
- {domain: stream, dtype: byte}

outputs:
- {domain: stream, dtype: byte}

asserts:
- ${ isinstance(code, fsofec.ScppmCode) }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.scppm_encoder(${code})

documentation: |
  k bits in, 15120 out, one a byte. It adds the randomizer and the CRC.

  Code: the id of an SCPPM Code block.

file_format: 1
