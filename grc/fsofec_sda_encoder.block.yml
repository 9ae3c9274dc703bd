id: fsofec_sda_encoder
label: SDA Encoder
flags: [python]

parameters:
- {id: link, label: Link, dtype: raw, default: link}

inputs:
- {domain: stream, dtype: byte}

outputs:
- {domain: stream, dtype: byte}

asserts:
- ${ fsofec.load_link(link).profile.frame.layout == "sda-oct" }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.sda_encoder(${link})

documentation: |
  Payloads of 8416 bits in, one a byte; bodies out, with the CRC and the code of the link's
  PL_RATE.

  Link: the id of an FSO Link block with the sda-oct profile.

file_format: 1
