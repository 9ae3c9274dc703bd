id: fsofec_resilient_decoder
label: Resilient Decoder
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
- ${ fsofec.load_link(link).profile.frame.layout == "resilient" }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.resilient_decoder(${link})

documentation: |
  Decodes each codeword at the rate that its header named. Each word has a "verdict" tag.

  Link: the id of an FSO Link block with a resilient profile.

file_format: 1
