id: fsofec_oicets_decoder
label: OICETS Decoder
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: link

inputs:
- domain: stream
  dtype: float

outputs:
- domain: stream
  dtype: byte

asserts:
- ${ fsofec.load_link(link).profile.frame.layout == "oicets" }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.oicets_decoder(${link})

documentation: |
  Decodes each payload with the code of its mode. Each word has a "verdict" tag.

  Link: the id of an FSO Link block with an OICETS profile.

file_format: 1
