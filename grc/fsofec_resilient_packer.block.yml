id: fsofec_resilient_packer
label: Resilient Packer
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
- ${ fsofec.load_link(link).profile.frame.layout == "resilient" }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.resilient_packer(${link})

documentation: |
  Codewords in. Interleaves them over the link's span, scrambles, and puts a header before each
  frame. The FSO Framer comes next, with link.frame as its format.

  Link: the id of an FSO Link block with a resilient profile.

file_format: 1
