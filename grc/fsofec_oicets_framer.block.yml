id: fsofec_oicets_framer
label: OICETS Framer
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: link

inputs:
- domain: stream
  dtype: byte

outputs:
- domain: stream
  dtype: byte

asserts:
- ${ fsofec.load_link(link).profile.frame.layout == "oicets" }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.oicets_framer(${link})

documentation: |
  Coded bits in. Adds the unique word, the start delimiter and the mode identifier before each
  payload, and the PN15 pilot after every 16.

  Link: the id of an FSO Link block with an OICETS profile.

file_format: 1
