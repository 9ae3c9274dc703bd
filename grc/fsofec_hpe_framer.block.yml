id: fsofec_hpe_framer
label: HPE Framer
flags: [python]

parameters:
- {id: link, label: Link, dtype: raw, default: link}

inputs:
- {domain: stream, dtype: byte}

outputs:
- {domain: stream, dtype: byte}

asserts:
- ${ fsofec.load_link(link).profile.frame.layout == "ccsds-hpe" }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.hpe_framer(${link})

documentation: |
  The bits of codewords in; PPM symbols out, interleaved, with markers and repeats.

  Link: the id of an FSO Link block with the ccsds-hpe profile.

file_format: 1
