id: fsofec_sda_deframer
label: SDA Deframer
flags: [python]

parameters:
- {id: link, label: Link, dtype: raw, default: link}

inputs:
- {domain: stream, dtype: float}

outputs:
- {domain: stream, dtype: float}

asserts:
- ${ fsofec.load_link(link).profile.frame.layout == "sda-oct" }

templates:
  imports: from gnuradio import fsofec
  make: fsofec.sda_deframer(${link})

documentation: |
  A value for each pulse in, from the Pulse Front End; the LLRs of each body out, with "frame"
  and "csi" tags. It finds the rate, the scrambler and the order of the header's code by itself.

  Link: the id of an FSO Link block with the sda-oct profile.

file_format: 1
