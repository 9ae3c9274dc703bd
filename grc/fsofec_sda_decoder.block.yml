id: fsofec_sda_decoder
label: SDA Decoder
flags: [python]

parameters:
- {id: link, label: Link, dtype: raw, default: link}

inputs:
- {domain: stream, dtype: float}

outputs:
- {domain: stream, dtype: byte}

asserts:
- ${ fsofec.load_link(link).profile.frame.layout == "sda-oct" }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.sda_decoder(${link})

documentation: |
  The SDA Deframer's LLRs in, at any PL_RATE; payloads out, each with a "verdict" tag from its
  CRC.

  Link: the id of an FSO Link block with the sda-oct profile.

file_format: 1
